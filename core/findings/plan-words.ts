/** A loading plan in words, as the command line, the report and the page all give it. */
import { formatNumber } from "../text/format.ts";
import type { PlanStepResult, PlanSummary } from "./plan.ts";

const STATES: Record<PlanStepResult["state"], string> = {
  held: "as planned",
  "cut-short": "hold cut short",
  "off-load": "held at another load",
  passed: "passed with no hold",
  skipped: "skipped",
  "not-seen": "not seen: a gap in the record",
  holding: "holding",
  "not-reached": "not reached",
};

/** As on a stopwatch: "0:42", or "1:05:00". */
export function stopwatch(seconds: number): string {
  const whole = Math.max(0, Math.round(seconds));
  const [h, m, s] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  return (h > 0 ? [h, m, s] : [m, s]).map((part, i) => String(part).padStart(i > 0 ? 2 : 1, "0")).join(":");
}

export function stepInWords({ state, heldS, unread = [] }: PlanStepResult): string {
  const words =
    state === "not-seen" && heldS !== undefined ? "not seen in full: a gap in the record" : STATES[state];
  if (unread.length === 0 || state === "holding") return words;
  return `${state === "held" ? "" : `${words}; `}no reading of ${unread.join(", ")}`;
}

export function planInWords({ plan }: PlanSummary): string | undefined {
  if (!plan) return undefined;
  const steps = plan.steps.filter(({ step }) => step > 0);
  const reached = steps.filter(({ state }) => state !== "not-reached" && state !== "skipped");
  const unseen = steps.filter(({ state }) => state === "not-seen").length;
  const kept = reached.filter(({ state, unread = [] }) => state === "held" && unread.length === 0);
  return `${reached.length} of ${steps.length} steps reached, and ${kept.length} done as planned, within ${formatNumber(plan.tolerance, 3)} ${plan.unit}${unseen > 0 ? `. A gap in the record hides ${unseen}` : ""}`;
}
