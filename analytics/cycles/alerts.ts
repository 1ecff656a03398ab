import type { FailureFinding, SensorFault } from "../../core/findings/cycles.ts";
import type { AlertFinding } from "../../core/findings/finding.ts";
import { brokeWhen, SENSOR_FAULTS } from "../../core/findings/verdict-words.ts";
import { formatCount, formatNumber } from "../../core/text/format.ts";
import type { Estimate } from "./gaps.ts";

/** With n scans a cycle, a sine's peak is missed by up to 1 − cos(π/n) of its amplitude: 5% at 10. */
export const ENOUGH_SCANS = 10;

const FAILURE = { type: "alert", id: "failure", level: "alarm", category: "structural" } as const;

export function failureAlert({ timeUs, cycle, reason, residualStrength }: FailureFinding): AlertFinding {
  const when = brokeWhen(cycle);
  return {
    ...FAILURE,
    timeUs,
    active: true,
    message:
      residualStrength === undefined
        ? `The specimen failed ${when}: ${reason}.`
        : `The specimen outlived ${formatCount(cycle)} cycles, and has been broken in one ramp: ${reason}.`,
    value: cycle,
    advice: "Stop the machine and look at the specimen.",
  };
}

export const failureWithdrawnAlert = (timeUs: number): AlertFinding => ({
  ...FAILURE,
  timeUs,
  active: false,
  message: "The specimen is carrying its load again, so it has not failed.",
  advice: "Check whether a sensor slipped.",
});

export const runOutAlert = (timeUs: number, cycle: number, target: number): AlertFinding => ({
  type: "alert",
  timeUs,
  id: "run-out",
  active: true,
  level: "info",
  category: "structural",
  message: `The specimen reached its run-out target of ${formatCount(target)} cycles without failing.`,
  value: cycle,
  limit: target,
});

export const samplingAlert = (timeUs: number, active: boolean, scans: number, of = ""): AlertFinding => ({
  type: "alert",
  timeUs,
  id: "too-few-samples",
  active,
  level: "warning",
  category: "system",
  message: active
    ? `A cycle has only about ${formatNumber(scans, 2)} samples${of && ` of ${of}`}, so its peaks and loop energy read low.`
    : "Cycles have enough samples again.",
  value: scans,
  limit: ENOUGH_SCANS,
  advice: "Sample faster, or cycle more slowly.",
});

const WARNING = { type: "alert", level: "warning", category: "system" } as const;

function whatIsCounted({ added, mayHaveBroken }: Estimate): string {
  if (added) return "in the count, as estimated";
  return mayHaveBroken
    ? "not in the count, since the specimen may have broken in any of them"
    : "not in the count, since only the computer's clock says how long it was";
}

export const estimateAlert = (timeUs: number, estimate: Estimate): AlertFinding => ({
  ...WARNING,
  timeUs,
  id: "cycles-in-gap",
  active: true,
  message: `Did the machine run all through the gap? If so, about ${formatCount(estimate.cycles)} cycles passed unseen. They are ${whatIsCounted(estimate)}.`,
  value: estimate.cycles,
  advice: `Compare the count with the machine's own, and give the right one under Correct, or with "creak correct count".`,
});

export const unseenAlert = (timeUs: number, active: boolean): AlertFinding => ({
  ...WARNING,
  timeUs,
  id: "no-load-after-gap",
  active,
  message: active
    ? "The machine was running before the gap, and there has been no load since. The specimen may have broken in it."
    : "The specimen is carrying its load again.",
  advice: "Look at the specimen, and at the machine's own count.",
});

export const counterAlert = (timeUs: number, pace: number | undefined): AlertFinding => ({
  ...WARNING,
  timeUs,
  id: "counter-disagrees",
  active: pace !== undefined,
  message:
    pace === undefined
      ? "The machine's counter agrees with the signal again."
      : `The machine's counter ${pace > 0 ? `moves by ${pace} in each cycle of the signal. It is believed` : "stands still while the signal cycles. The signal is counted"}.`,
  advice: "If it counts half cycles, set fatigue.counts to segments, or give --counts segments.",
});

export const sensorAlert = (
  timeUs: number,
  channel: string,
  fault: SensorFault,
  active: boolean,
): AlertFinding => ({
  ...WARNING,
  timeUs,
  id: `${fault}:${channel}`,
  channel,
  active,
  message: active ? `${channel} ${SENSOR_FAULTS[fault]}.` : `${channel} reads soundly again.`,
  advice: "Check the sensor's mounting and its plug.",
});
