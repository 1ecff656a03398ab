import { cltBuilding } from "./clt-building/kind.ts";
import { creep } from "./creep/kind.ts";
import { frpShell } from "./frp-shell/kind.ts";
import { jointEnvelope } from "./joint-envelope/kind.ts";
import type { ModelKind } from "./model.ts";
import { stressRibbon } from "./stress-ribbon/kind.ts";
import { baseline } from "./table/baseline.ts";
import { table } from "./table/kind.ts";
import { timberBeam } from "./timber-beam/kind.ts";
import { dowelJoint, glueLine, timberPrism } from "./timber-cyclic/kinds.ts";

export const models: readonly ModelKind[] = [
  timberBeam,
  timberPrism,
  glueLine,
  dowelJoint,
  stressRibbon,
  cltBuilding,
  table,
  baseline,
  jointEnvelope,
  frpShell,
  creep,
];
