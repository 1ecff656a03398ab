/** What is asked first of a structure: is all well, since when, and what has changed. */
import type { JSX } from "preact";
import { changesIn, structureStateOf } from "../../../core/findings/structure-state.ts";
import { formatDate } from "../../../core/text/format.ts";
import { useShown } from "../context.ts";
import { Answer, Data, Stage } from "../live/answers.tsx";
import { counted, momentOf } from "../words.ts";
import { FrequencyAnswer } from "./modes.tsx";
import { DesignLifeAnswer } from "./traffic.tsx";

const CHANGES_SHOWN = 3;

function State(): JSX.Element {
  const { status, layout, test, isStale } = useShown();
  const { watched, modes = [], traffic } = status.summary ?? {};
  const tracked = modes.flatMap((each) => each.modes).filter(({ baselineHz }) => baselineHz !== null);
  const { level, words, unwatched, atFault, ...state } = structureStateOf(
    status.alerts.filter(({ active }) => active),
    watched,
  );
  if (isStale || !status.summary?.scans)
    return (
      <Answer question="Structure" tone="idle" answer="Not known">
        <p>There is no reading to judge by.</p>
      </Answer>
    );
  const lastAlert = test.events.findLast(
    (event) =>
      event.type === "alert" && event.condition.category === "structural" && event.condition.level !== "info",
  );
  const isCalm = level === "good" || unwatched.length > 0;
  const sinceUs =
    state.sinceUs ?? (isCalm && !watched ? (lastAlert?.timeUs ?? test.span?.fromUs) : undefined);
  const since = sinceUs !== undefined && (watched ? formatDate(sinceUs) : momentOf(sinceUs, layout.timeKind));
  const seen = (watched ?? []).filter(({ smallestShift }) => smallestShift !== undefined).length;
  return (
    <Answer question="Structure" tone={level} answer={words}>
      {since && <p class="lead">Since {since}.</p>}
      {unwatched.length > 0 && (
        <p class="lead">Not watched: {unwatched.map(({ channel }) => channel).join(", ")}.</p>
      )}
      {atFault.length > 0 && <p class="lead">At fault: {atFault.join(", ")}.</p>}
      <p>
        {[
          watched && `${counted(seen, "channel")} against a baseline`,
          tracked.length > 0 && counted(tracked.length, "tracked mode"),
          traffic && "fatigue from traffic",
          layout.limits.length > 0 && counted(layout.limits.length, "limit"),
          layout.stages.length > 0 && "the model's stages",
        ]
          .filter(Boolean)
          .join(", ")
          .replace(/^(.+)$/, "This rests on $1.")}
      </p>
    </Answer>
  );
}

function Changes(): JSX.Element {
  const changes = changesIn(useShown().status.summary?.watched);
  return (
    <Answer question="Last change" answer={changes.length > 0 ? formatDate(changes[0].timeUs) : "None"}>
      {changes.length === 0 && <p>No channel has left its baseline.</p>}
      {changes.slice(0, CHANGES_SHOWN).map(({ timeUs, text }, i) => (
        <p key={`${timeUs} ${text}`} class={i === 0 ? "lead" : ""}>
          {i === 0 ? text : `${formatDate(timeUs)}: ${text}`}.
        </p>
      ))}
    </Answer>
  );
}

export function StructureAnswers(): JSX.Element {
  const { status, layout } = useShown();
  const { watched, traffic, modes } = status.summary ?? {};
  return (
    <div class="answers">
      <State />
      {layout.stages.length > 0 ? <Stage /> : watched && !(traffic && modes) && <Changes />}
      <DesignLifeAnswer />
      <FrequencyAnswer />
      <Data />
    </div>
  );
}
