/** The cards to be seen from across the lab. */

import type { ComponentChildren, JSX } from "preact";
import { useMemo } from "preact/hooks";
import { correctionInWords } from "../../../core/calibration/correction-words.ts";
import type { ForecastFinding } from "../../../core/findings/cycles.ts";
import { marginInWords } from "../../../core/findings/margin-words.ts";
import {
  cyclesInWords,
  faultInWords,
  guessesInWords,
  outcomeInWords,
  strengthLines,
} from "../../../core/findings/verdict-words.ts";
import type { DeviceStatus, Status } from "../../../core/status/status.ts";
import { formatCount, formatDuration } from "../../../core/text/format.ts";
import { useShown } from "../context.ts";
import { Facts } from "../parts/frame.tsx";
import { Icon, State, type Tone } from "../parts/icon.tsx";
import { flagsInWords } from "../plot/lanes.tsx";
import { capitalised, counted, figure, momentOf, roughCount } from "../words.ts";
import { BreakChance } from "./chance.tsx";

const STALL_US = 5e6;
const NO_ANALYTICS = "Analytics has not reported yet.";

interface AnswerProps {
  question: string;
  tone?: Tone;
  answer: string;
  /** Follows the answer, smaller. */
  after?: string;
  children: ComponentChildren;
}

export const Answer = ({ question, tone, answer, after, children }: AnswerProps): JSX.Element => (
  <section class={`card answer ${tone ?? ""}`} aria-label={question}>
    <h2>{question}</h2>
    <p class="large">
      {tone && <Icon name={tone} />}
      <span>
        {answer} {after && <small>{after}</small>}
      </span>
    </p>
    {children}
  </section>
);

export const rateOf = (rateHz: number): string =>
  rateHz >= 0.5 ? `${figure(rateHz, 3)} Hz` : `one in ${formatDuration(1 / rateHz)}`;

function troubleOf({ id, state, detail, lastScanUs }: DeviceStatus, nowUs: number): string {
  if (state === "absent") return `${id}: ${detail ?? "its port is not there"}`;
  if (lastScanUs === null) return `${id} has sent nothing yet`;
  if (state === "waiting")
    return `${id} has sent nothing new for ${formatDuration(Math.max(0, nowUs - lastScanUs) / 1e6)}`;
  return `${id} has been silent for ${formatDuration(Math.max(0, nowUs - lastScanUs) / 1e6)}`;
}

/** The page counts the scans, to see a stall sooner than the gateway. A timeout that the rig file gives is waited out. */
function useStalls(
  { devices, timeUs, replay }: Status,
  quietS: Record<string, number | undefined>,
): DeviceStatus[] {
  const counts = useMemo(() => new Map<string, { scans: number; sinceUs: number }>(), []);
  return devices.map((device) => {
    const { id, scans, state, rateHz } = device;
    const last = counts.get(id) ?? { scans, sinceUs: Math.min(timeUs, device.lastScanUs ?? timeUs) };
    const sinceUs = last.scans === scans ? last.sinceUs : timeUs;
    counts.set(id, { scans, sinceUs });
    const isLate = quietS[id] === undefined && timeUs - sinceUs > Math.max(STALL_US, 10e6 / Number(rateHz));
    return state === "streaming" && isLate && !replay
      ? { ...device, state: "silent", lastScanUs: sinceUs }
      : device;
  });
}

export function Data(): JSX.Element {
  const { status, layout, isStale, test } = useShown();
  const { channels, disk, replay, finished, timeUs, summary } = status;
  const devices = useStalls(status, layout.quietS);
  const wired = devices.filter(
    ({ id }) => !layout.channels.some(({ device, manual }) => device === id && manual),
  );
  const troubled = wired.filter(({ state }) => state !== "streaming");
  const flagged = channels.filter(
    ({ flags, id }) => flags && !layout.channels.find((each) => each.id === id)?.manual,
  );
  const sum = (count: (device: DeviceStatus) => number): number =>
    devices.reduce((all, each) => all + count(each), 0);
  const rateHz = Math.max(0, ...wired.map((device) => device.rateHz ?? 0));
  const verdict = (): [Tone, string] => {
    if (isStale) return ["idle", "Not known"];
    if (disk.fault) return ["alarm", "Not saving"];
    if (finished) return ["idle", "Finished"];
    if (wired.length === 0) return ["idle", "Typed in"];
    if (troubled.length === 0)
      return replay ? ["info", "Replay"] : [flagged.length > 0 ? "warning" : "good", "Coming in"];
    if (troubled.every(({ state }) => state === "waiting")) return ["idle", "Waiting"];
    return troubled.length < wired.length ? ["warning", "In part"] : ["alarm", "No data"];
  };
  const [tone, answer] = verdict();
  const faults = [
    ...(disk.fault ? [`The disk cannot be written: ${disk.fault}`] : []),
    ...(finished ? ["The simulation has finished"] : troubled.map((device) => troubleOf(device, timeUs))),
    ...flagged.map(({ id, flags }) => `${id} is ${flagsInWords(flags)}`),
  ];
  const when = (atUs: number): string => momentOf(atUs, layout.timeKind);
  const phase = test.ended
    ? `The test ended at ${when(test.ended.timeUs)}.`
    : test.startUs !== undefined &&
      `The test began ${formatDuration(Math.max(0, timeUs - test.startUs) / 1e6)} ago.`;
  const unstarted = layout.isStructure
    ? test.span && `The record begins at ${when(test.span.fromUs)}.`
    : "No test has been started. All is recorded even so.";
  return (
    <Answer question="Data" {...{ tone, answer }}>
      <Facts
        facts={[
          [
            "Rate",
            troubled.length < wired.length && rateHz > 0 && layout.timeKind !== "rows" ? rateOf(rateHz) : "–",
          ],
          ["Scans", formatCount(sum(({ scans }) => scans))],
          ["Gaps", formatCount(sum(({ gaps }) => gaps))],
        ]}
      />
      {faults.length > 0 && (
        <p class="lead">
          {faults.slice(0, 3).join("; ")}
          {faults.length > 3 ? `; and ${faults.length - 3} more.` : "."}
        </p>
      )}
      {summary?.catchingUp !== undefined && (
        <p class="lead" role="status">
          Analytics is catching up: {Math.floor(100 * summary.catchingUp)}% of the recording has been analysed
          again. Limits and trips keep watch.
        </p>
      )}
      {!summary && <p>{NO_ANALYTICS}</p>}
      {summary?.corrected && <p>{correctionInWords(summary.corrected)}</p>}
      <p>
        {replay ? `As it was known at ${when(timeUs)}. Nothing here is happening now.` : phase || unstarted}
      </p>
    </Answer>
  );
}

export function Stage(): JSX.Element {
  const { status, layout } = useShown();
  const { stage, unavailable, failed, failure, cycles = 0, growth } = status.summary ?? {};
  if (!stage) {
    const answer = failed ? "Failed" : cycles > 0 ? "Cycling" : "Not known";
    return (
      <Answer question="Stage" tone={failed ? "alarm" : undefined} answer={answer}>
        <p>
          {failure
            ? `${capitalised(failure.reason)}.`
            : unavailable
              ? (unavailable.stage ?? "No stage has been told yet.")
              : NO_ANALYTICS}
        </p>
      </Answer>
    );
  }
  const { margin, level } = stage;
  const { description } = layout.stages[stage.stage - 1] ?? {};
  return (
    <Answer
      question="Stage"
      tone={level === "info" ? undefined : level}
      answer={capitalised(stage.name)}
      after={`${stage.stage} of ${layout.stages.length}`}
    >
      <ol class="stages">
        {layout.stages.map(({ name, level: own }, i) => (
          <li
            key={name}
            class={i + 1 < stage.stage ? "passed" : own}
            aria-current={i + 1 === stage.stage && "step"}
            title={name}
          >
            {name}
          </li>
        ))}
      </ol>
      <p>
        {margin ? `${capitalised(marginInWords(margin))}.` : `${capitalised(description ?? stage.reason)}.`}
        {growth && !failed && growth.verdict !== "undecided" && ` Deformation is ${growth.verdict}.`}
      </p>
    </Answer>
  );
}

function Forecast({ remaining, outlook, inRange, basis, cycle, ...forecast }: ForecastFinding): JSX.Element {
  const { status, layout } = useShown();
  const { cycles = cycle } = status.summary ?? {};
  const remainingS = layout.timeKind === "rows" ? undefined : forecast.remainingS;
  const isSure = outlook === undefined || outlook === "failure expected";
  const [low, middle, high] = [remaining.p05, remaining.p50, remaining.p95].map(roughCount);
  const time = remainingS && `${formatDuration(remainingS.p05)} to ${formatDuration(remainingS.p95)}`;
  return (
    <Answer
      question="Life left"
      answer={isSure ? middle : capitalised(outlook)}
      after={isSure ? `cycles${remainingS ? `, about ${formatDuration(remainingS.p50)}` : ""}` : undefined}
    >
      <Facts
        facts={[
          ["90% interval", `${low} to ${high}`],
          ...(time ? [["In time", time]] : []),
          ["Cycles done", formatCount(cycles)],
        ]}
      />
      <BreakChance forecast={{ remaining, inRange, basis, cycle, ...forecast }} />
      {!inRange && <State tone="warning">Outside the range that it was fitted on</State>}
      <p>
        As of cycle {formatCount(cycle)}, from {basis}.
      </p>
      <Verdict />
    </Answer>
  );
}

/** What creak takes the test for, and whatever qualifies its count or its outcome. */
export function Verdict(): JSX.Element | null {
  const { summary } = useShown().status;
  if (!summary?.kind || summary.kind === "monitoring" || (summary.cycles === 0 && !summary.outcomeRule))
    return null;
  const { kind, guesses = [], failure, estimatedCycles, unconfirmedCycles, sensorFaults = [] } = summary;
  const outcome = outcomeInWords(summary);
  const sentences = [
    guesses.some(({ key }) => key === "kind")
      ? `Taken for a ${kind} test; fatigue.kind changes that`
      : `A ${kind} test`,
    outcome && `Outcome: ${outcome}${summary.failed ? `: ${failure?.reason}` : ""}`,
    ...strengthLines(summary).map(([label, load]) => `${label}: ${load}`),
    (estimatedCycles || unconfirmedCycles) && `Cycles: ${cyclesInWords(summary)}`,
    ...sensorFaults.map(faultInWords),
  ];
  return <p title={guessesInWords(summary)}>{sentences.filter(Boolean).join(". ")}.</p>;
}

/** Nothing where there is no forecast, no margin and no end. */
export function LifeLeft({ otherwise }: { otherwise: JSX.Element | null }): JSX.Element | null {
  const { summary } = useShown().status;
  const { failed, forecast, cycles = 0, stage, unavailable, damage = [] } = summary ?? {};
  if (failed) {
    const when =
      cycles > 0
        ? `after ${counted(summary?.failure?.cycle ?? cycles, "whole cycle")}`
        : "in its first loading";
    return (
      <Answer question="Life left" tone="alarm" answer="None">
        <p class="lead">The specimen failed {when}.</p>
        <Verdict />
      </Answer>
    );
  }
  if (summary?.outcome === "uncertain" || summary?.residualStrength !== undefined) {
    const uncertain = summary.outcome === "uncertain";
    return (
      <Answer
        question="Life left"
        tone={uncertain ? "warning" : undefined}
        answer={uncertain ? "Uncertain" : "Run-out"}
      >
        <Verdict />
      </Answer>
    );
  }
  if (forecast) return <Forecast {...forecast} />;
  const reason = unavailable?.forecast ?? NO_ANALYTICS;
  const worst = damage.toSorted((a, b) => b.damage - a.damage).at(0);
  if (worst) {
    return (
      <Answer question="Life left" answer={`${figure(100 * worst.damage, 2)}%`} after="used">
        <p>
          By Miner's sum on {worst.channel}, over {counted(Math.round(worst.cycles), "rainflow cycle")}.
        </p>
      </Answer>
    );
  }
  if (stage && (stage.margin || stage.level !== "info")) {
    const { margin, level, name } = stage;
    return (
      <Answer
        question="Margin"
        tone={margin || level === "info" ? undefined : level}
        answer={margin && margin.left > 0 ? `${figure(100 * margin.left, 2)}%` : "None"}
        after={margin ? `to “${margin.nextName}”` : undefined}
      >
        <p class="lead">
          {margin
            ? `${margin.signal} is at ${figure(margin.value)} of ${figure(margin.limit)} ${margin.unit}.`
            : `It has come to “${name}”, and no further stage can be foreseen.`}
        </p>
        <p>{reason}</p>
        <Verdict />
      </Answer>
    );
  }
  return otherwise;
}
