import { z } from "zod";
import type { Model } from "../../analytics/models/model.ts";
import { SLIP_LIMIT_MM } from "../../analytics/models/timber-cyclic/life.ts";
import type { Random } from "./random.ts";
import { broken, ease, hold, loadCells, mapScan, responses, type Script, type TrueScan } from "./script.ts";

const RATE_HZ = 100;
const FIRST_LOADING_S = 12;
const CYCLING_S = 160;
const SCANS_PER_CYCLE = { fewest: 20, most: 800 };
const RUN_OUT_CYCLES = 200;
/** For kinds with no static model or capacity, which need some size to be shown at. */
const NOMINAL = { loadKn: 10, travelMm: 1, microstrain: 4000 };

const cyclingSchema = z.object({ lowerLevel: z.number().default(0), capacity: z.number().optional() });

/** Cycles to failure, or none for a run-out. The tails are left out, so that a demo has a useful length. */
function drawLife(model: Model, random: Random): number | undefined {
  const life = model.life?.();
  if (!life || life.belowLimit) return undefined;
  let z = random.normal();
  while (Math.abs(z) > 1) z = random.normal();
  const cycles = Math.max(2, Math.round(life.cycles * 10 ** (life.scatter * z)));
  return cycles > 20 * RUN_OUT_CYCLES ? undefined : cycles;
}

/** The readings in cycle n at a load; `used` is the share of the life that is gone. */
type Deformation = (load: number, cycle: number, used: number) => TrueScan;

/** A first loading, then cycles at whatever frequency ends the test in about three minutes. */
function cycleToFailure(
  model: Model,
  life: number | undefined,
  upper: number,
  lower: number,
  deformation: Deformation,
  breaks = true,
) {
  const cycles = life ?? RUN_OUT_CYCLES;
  const period = Math.min(
    SCANS_PER_CYCLE.most,
    Math.max(SCANS_PER_CYCLE.fewest, (CYCLING_S * RATE_HZ) / cycles),
  );
  const swing = [...ease(upper, lower, period / 2), ...ease(lower, upper, period / 2)];
  const scanAt = (load: number, cycle: number): TrueScan => ({
    ...loadCells(model, load),
    ...deformation(load, cycle, life ? (cycle - 1) / (life - 1) : 0),
  });
  const scans = [...hold(0, RATE_HZ), ...ease(0, upper, FIRST_LOADING_S * RATE_HZ)].map((load) =>
    scanAt(load, 1),
  );
  for (let cycle = 1; cycle < cycles; cycle++) {
    // The damage of a cycle is done on its way up.
    scans.push(
      ...swing.map((load, i) => scanAt(load, cycle + Math.max(0, (2 * (i + 1)) / swing.length - 1))),
    );
  }
  const end =
    life && breaks
      ? broken(model, scans[scans.length - 1], 3 * RATE_HZ)
      : [...ease(upper, 0, period), ...hold(0, 3 * RATE_HZ)].map((load) => scanAt(load, cycles));
  return { rateHz: RATE_HZ, scans: [...scans, ...end] };
}

/** The non-load sensors of a specimen with no static model, at a share of their nominal readings. */
const nominal = ({ sensors }: Model, share: number): TrueScan =>
  Object.fromEntries(
    sensors
      .filter(({ measures }) => measures !== "load")
      .map(({ channel, quantity }) => [
        channel,
        share * (quantity === "strain" ? NOMINAL.microstrain : NOMINAL.travelMm),
      ]),
  );

/**
 * Timber that settles, takes a steady set, and softens before it breaks:
 * D(n, F) = D₁(F)·(1 + 0.02·(1 − e^(−(n − 1)/4)) + 0.2·x⁸) + D₁(F_upper)·gain·(0.15·x + 0.1·x⁸).
 */
export const cycledTimber =
  (gain: number): Script =>
  ({ rig, model, random }) => {
    const { lowerLevel, capacity = model.load.fullScale || NOMINAL.loadKn } = cyclingSchema.parse(
      rig.specimen?.cycling,
    );
    const upper = Math.min((model.life?.()?.level ?? 0) * capacity, model.load.fullScale || capacity);
    // No two pieces of wood are alike.
    const softness = 1 + 0.05 * random.uniform();
    const isSolved = model.expectations.some(({ expected }) => expected);
    const first = (load: number) =>
      isSolved ? responses(model, load, softness) : nominal(model, load / capacity);
    const atUpper = first(upper);
    return cycleToFailure(
      model,
      drawLife(model, random),
      upper,
      lowerLevel * capacity,
      (load, cycle, used) => {
        const compliance = 1 + 0.02 * (1 - Math.exp(-(cycle - 1) / 4)) + 0.2 * used ** 8;
        const set = gain * (0.15 * used + 0.1 * used ** 8);
        return mapScan(first(load), (value, channel) => value * compliance + atUpper[channel] * set);
      },
    );
  };

/** A joint whose peak slip grows to the limit, or settles where it began below the fatigue limit. */
export const slippingJoint: Script = ({ rig, model, random }) => {
  const { firstSlip } = z.object({ firstSlip: z.number() }).parse(rig.specimen?.cycling);
  return cycleToFailure(
    model,
    drawLife(model, random),
    NOMINAL.loadKn,
    0,
    (load, cycle, used) => {
      const growth =
        used > 0
          ? (1.02 * SLIP_LIMIT_MM - firstSlip) * Math.sqrt(used)
          : firstSlip * 0.6 * (1 - Math.exp(-(cycle - 1) / 25));
      return nominal(model, (firstSlip * load) / NOMINAL.loadKn + growth);
    },
    false,
  );
};

/** A specimen of no known kind, which loses a third of its stiffness late in its life. */
export const softeningSpecimen: Script = ({ model, random }) => {
  const upper = 0.6 * model.load.fullScale || NOMINAL.loadKn;
  const life = Math.round(100 + 100 * random.uniform());
  return cycleToFailure(model, life, upper, upper / 10, (load, _, used) =>
    nominal(model, (load / upper) * (1 + 0.5 * used ** 6) + 0.1 * used),
  );
};
