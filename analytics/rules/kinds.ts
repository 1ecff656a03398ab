import type { RuleKind } from "../engine/step.ts";
import { limitRule } from "./limit.ts";

export const rules: readonly RuleKind[] = [limitRule];
