import type { RuleKind } from "../engine/step.ts";
import { frequencyRule } from "./frequency.ts";
import { limitRule } from "./limit.ts";
import { residualRule } from "./residual.ts";

export const rules: readonly RuleKind[] = [limitRule, frequencyRule, residualRule];
