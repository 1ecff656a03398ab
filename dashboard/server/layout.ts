import { deformationChannel, loadChannel } from "../../analytics/engine/roles.ts";
import type { Drawing, Model, ModelPoint, Stage } from "../../analytics/models/model.ts";
import { isStructure } from "../../analytics/structure.ts";
import { boundsOf, type LimitBound } from "../../core/alerts/limit-use.ts";
import type { Channel } from "../../core/rig/channel.ts";
import type { TimeKind } from "../../core/text/format.ts";
import { conversion } from "../../core/units/units.ts";
import type { DashboardSource } from "./source.ts";

export interface ShownChannel extends Pick<Channel, "id" | "device" | "quantity" | "unit" | "description"> {
  derived: boolean;
  /** Its readings are typed in. */
  manual: boolean;
  /** What it measures for the model, and where it stands in the drawing. */
  measures?: string;
  at?: ModelPoint;
}

/** What the page builds itself from. */
export interface Layout {
  rig: string;
  description?: string;
  timeKind: TimeKind;
  zone?: string;
  notes: string[];
  channels: ShownChannel[];
  /** The ids of the channels that make the loop. */
  load?: string;
  deformation?: string;
  stages: Pick<Stage, "name" | "description" | "level">[];
  drawing?: Drawing;
  /** It is in service, and not under test. */
  isStructure: boolean;
  /** By device, the `timeout` that its rig file gives, in seconds. */
  quietS: Record<string, number | undefined>;
  limits: LimitBound[];
  isEditable?: boolean;
  /** The load at which its model's last stage begins, in the unit of its load channel. */
  capacity?: { load: number; stage: string };
  /** Its rig says that it will be cycled. */
  expectsCycles: boolean;
}

function capacityOf({ chart, stages }: Model, unit: string): Layout["capacity"] {
  const broken = chart.bands?.find(({ name }) => stages.some((stage) => stage.final && stage.name === name));
  const by = broken && conversion(chart[broken.axis].unit ?? "", unit);
  return by && { load: broken.from * by.scale, stage: broken.name };
}

export function layoutOf({ rig, model, timeKind, zone, notes, isEditable }: DashboardSource): Layout {
  const told = rig.fatigue?.kind;
  const channels = rig.channels.map(({ id, device, quantity, unit, description, expression }) => {
    const { measures, at } = model?.sensors.find(({ channel }) => channel === id) ?? {};
    const derived = expression !== undefined;
    const manual = !derived && rig.devices.find((each) => each.id === device)?.driver === "manual";
    return { id, device, quantity, unit, description, derived, manual, measures, at };
  });
  return {
    rig: rig.rig,
    description: rig.description,
    timeKind,
    zone,
    notes,
    channels,
    load: loadChannel(rig)?.id,
    deformation: deformationChannel(rig)?.id,
    stages: model?.stages.map(({ name, description, level }) => ({ name, description, level })) ?? [],
    drawing: model?.drawing,
    isStructure: isStructure(rig, model),
    quietS: Object.fromEntries(rig.devices.map(({ id, timeout }) => [id, timeout])),
    limits: boundsOf(rig),
    isEditable,
    capacity: model && capacityOf(model, loadChannel(rig)?.unit ?? ""),
    expectsCycles: told
      ? told === "fatigue" || told === "reversed-cyclic"
      : rig.specimen?.cycling !== undefined,
  };
}
