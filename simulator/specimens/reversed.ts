import { allMeasuring, ease, hold, mapScan, responses, type Script, type TrueScan } from "./script.ts";

const RATE_HZ = 50;
const HALF_CYCLE_S = 4;
/** Shares of the rotation at fracture; each is run twice both ways. */
const AMPLITUDES = [0.05, 0.1, 0.2, 0.35, 0.55, 0.75, 0.9];
/** The share of its strength that the joint loses on a repeat at the rotation of fracture. */
const STRENGTH_LOSS = 0.35;

/** A joint bent both ways at growing amplitudes. It unloads elastically, and repeats weaken it. */
export const reversedJoint: Script = ({ model }) => {
  const { fullScale } = model.load;
  const targets = [...AMPLITUDES.flatMap((share) => [share, -share, share, -share]), 1.05].map(
    (share) => share * fullScale,
  );
  const rotations = [
    ...hold(0, RATE_HZ),
    ...targets.flatMap((to, i) => ease(targets[i - 1] ?? 0, to, HALF_CYCLE_S * RATE_HZ)),
  ];
  const slight = 1e-3 * fullScale;
  const stiffness = responses(model, slight, 1 / slight);
  let [last, largest] = [0, 0];
  let carried = mapScan(stiffness, () => 0);
  const scans = rotations.map((rotation): TrueScan => {
    const isNew = Math.abs(rotation) > largest;
    largest = Math.max(largest, Math.abs(rotation));
    const strength = responses(
      model,
      Math.min(largest, fullScale),
      isNew ? 1 : 1 - STRENGTH_LOSS * (largest / fullScale) ** 3,
    );
    carried = mapScan(carried, (value, channel) => {
      const elastic = value + stiffness[channel] * (rotation - last);
      return Math.max(
        -strength[channel],
        Math.min(strength[channel], isNew ? Math.sign(rotation) * Infinity : elastic),
      );
    });
    last = rotation;
    return { ...carried, ...allMeasuring(model, "rotation", rotation) };
  });
  const snapped = () => ({
    ...mapScan(carried, (value) => value / 100),
    ...allMeasuring(model, "rotation", 1.2 * last),
  });
  return { rateHz: RATE_HZ, scans: [...scans, ...hold(0, 4 * RATE_HZ).map(snapped)] };
};
