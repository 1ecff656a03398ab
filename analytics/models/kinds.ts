import type { ModelKind } from "./model.ts";

export const models: readonly ModelKind[] = [];
