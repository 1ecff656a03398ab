import type { ModelKind } from "./model.ts";
import { timberBeam } from "./timber-beam/kind.ts";
import { dowelJoint, glueLine, timberPrism } from "./timber-cyclic/kinds.ts";

export const models: readonly ModelKind[] = [timberBeam, timberPrism, glueLine, dowelJoint];
