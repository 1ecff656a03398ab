import type { TrackedMode, TrackedModes } from "../../../core/findings/modes.ts";
import { modeChannel } from "../../../core/rig/mode-channels.ts";
import { defineRule, defineStep, type Emit } from "../../engine/step.ts";
import { FEWEST_POINTS, type Identified } from "../../modes/identify.ts";
import { advance, type Job, lend, resultOf } from "../../modes/job.ts";
import { follow, recentHzOf, startTracker, type Track, type Tracker } from "../../modes/tracking.ts";
import { addRow, interrupt, startWindow, type Window } from "../../modes/window.ts";
import { clamp } from "../../statistics/descriptive.ts";
import { type Told, tellModes } from "./alerts.ts";
import { check, listenedTo, schema } from "./settings.ts";

const WINDOW = { firstS: 300, periods: 400, leastS: 120, mostS: 3600 };
/** A thermometer's reading serves for this long. */
const FRESH_US = 3 * 3600e6;

interface Closed extends Job {
  temperature?: number;
}

interface ModesState {
  window: Window;
  job: Closed | null;
  tracker: Tracker;
  told: Told[];
  windows: number;
  latest: Omit<Identified, "modes" | "spectrum"> | null;
  heat: { sum: number; count: number; last: number; lastUs: number };
  byArrival: boolean;
}

const listedIn = ({ tracks, candidates }: Tracker): Track[] => (tracks.length > 0 ? tracks : candidates);

/** Finds a structure's modes in its ambient vibration, tracks each, and warns when one falls or is lost. */
export const modesRule = defineRule({
  id: "modes",
  inService: true,
  feedsRules: true,
  schema,
  check,
  step(rule, { rig }) {
    const { id, upTo = Number.POSITIVE_INFINITY } = rule;
    const listened = listenedTo(rule, rig);
    const channels = listened.map((channel) => channel.id);
    const thermometer = rig.channels.find(({ quantity }) => quantity === "temperature")?.id ?? "";

    function windowSOf({ tracker }: ModesState): number {
      const tracks = listedIn(tracker);
      const own = tracks[0]
        ? clamp(WINDOW.periods / tracks[0].baselineHz, WINDOW.leastS, WINDOW.mostS)
        : WINDOW.firstS;
      return rule.window ?? Math.round(own);
    }

    function conclude(state: ModesState, timeUs: number, emit: Emit): void {
      const { tracker, job } = state;
      if (!job) return;
      const [{ window, temperature }, found] = [job, resultOf(job)];
      const { fromUs, toUs } = window;
      const { modes, spectrum: _, ...latest } = found;
      const atUs = Math.round((fromUs + toUs) / 2);
      const isLeftOut = channels.map((channel) => found.leftOut.some((own) => own.channel === channel));
      const sightings = modes.flatMap((mode) =>
        mode.frequencyHz <= upTo ? { ...mode, atUs, isLeftOut } : [],
      );
      const seen = follow(tracker, sightings, found.seconds, rule.learn);
      Object.assign(state, { job: null, latest, windows: state.windows + 1 });
      emit({
        type: "spectrum",
        timeUs,
        id,
        fromUs,
        toUs,
        ...found,
        modes: modes.map(({ share: _, ...mode }) => mode),
      });
      for (const [i, track] of tracker.tracks.entries()) {
        const sighting = seen.get(track);
        if (!sighting) continue;
        const { frequencyHz, damping, shape } = sighting;
        const heat = temperature === undefined ? {} : { temperature };
        emit({
          type: "mode",
          timeUs,
          id,
          channel: modeChannel(id, i + 1),
          atUs,
          frequencyHz,
          damping,
          shape,
          ...heat,
        });
      }
      tellModes(rule, tracker, state.told, timeUs, emit);
    }

    function close(state: ModesState, timeUs: number, emit: Emit): void {
      conclude(state, timeUs, emit);
      const { window, heat } = state;
      const isFresh = timeUs - heat.lastUs < FRESH_US;
      const temperature = heat.count > 0 ? heat.sum / heat.count : isFresh ? heat.last : undefined;
      state.job = { window, channels, temperature, slices: 0, dueUs: timeUs };
      state.window = { ...startWindow(channels.length), pace: { ...window.pace, lastUs: Number.NaN } };
      Object.assign(heat, { sum: 0, count: 0 });
    }

    const statusOf = ({ tracker, told }: ModesState): TrackedMode[] =>
      listedIn(tracker).map((track, i) => {
        const { frequencyHz, damping, shape, atUs } = track.sightings[track.sightings.length - 1];
        const moved = told[i]?.shift.active && (recentHzOf(track) < track.baselineHz ? "down" : "up");
        return {
          ...{ channel: modeChannel(id, i + 1), frequencyHz, damping, shape, seenUs: atUs },
          state: !told[i] ? "learning" : told[i].isLost ? "lost" : moved || "tracked",
          baselineHz: told[i] ? track.baselineHz : null,
          seenShare: track.seen / track.windows,
        };
      });

    return defineStep<ModesState>({
      id: `rule:${id}`,
      // What was learned must outlast an edit to a limit or the advice.
      settings: { channels, upTo: rule.upTo, window: rule.window, learn: rule.learn },
      reads: channels,
      start: () => ({
        ...{ window: startWindow(channels.length), job: null, tracker: startTracker(), told: [] },
        ...{ windows: 0, latest: null, byArrival: false },
        heat: { sum: 0, count: 0, last: Number.NaN, lastUs: Number.NaN },
      }),
      scans(state, { own, timeUs, timeSource }, from, to, emit) {
        const { heat } = state;
        const [columns, temperatures] = [channels.flatMap((channel) => own[channel] ?? []), own[thermometer]];
        const hasAll = columns.length === channels.length;
        if (hasAll) state.byArrival = timeSource === "arrival";
        for (let row = from; row < to && (hasAll || temperatures); row++) {
          if (temperatures && !Number.isNaN(temperatures[row])) {
            heat.last = temperatures[row];
            heat.lastUs = timeUs[row];
            heat.sum += heat.last;
            heat.count++;
          }
          if (!hasAll) continue;
          const { window, job } = state;
          window.spacing.byArrival = state.byArrival;
          addRow(window, timeUs[row], columns, row);
          if (job && advance(job, timeUs[row])) conclude(state, timeUs[row], emit);
          if (window.scans >= FEWEST_POINTS && window.watchedUs >= 1e6 * windowSOf(state))
            close(state, timeUs[row], emit);
        }
      },
      event(state, event, emit) {
        if (event.type === "gap" && event.device === listened[0].device) interrupt(state.window);
        if (event.type !== "test-ended") return;
        conclude(state, event.timeUs, emit);
        const { scans, watchedUs } = state.window;
        if (scans < FEWEST_POINTS || (state.windows > 0 && watchedUs < (1e6 * windowSOf(state)) / 2)) return;
        close(state, event.timeUs, emit);
        conclude(state, event.timeUs, emit);
      },
      rescaled(state, leaping) {
        if (leaping.some((channel) => channels.includes(channel))) interrupt(state.window);
      },
      lend: ({ job }) => (job ? lend(job) : undefined),
      summarize(state, summary) {
        const { latest, tracker, windows, byArrival } = state;
        const own: TrackedModes = {
          ...(latest ?? { channels, leftOut: [], seconds: 0, rateHz: 0, rangeHz: null, harmonicsHz: [] }),
          ...{ id, windows, byArrival, windowS: windowSOf(state), modes: statusOf(state) },
          windowsToLearn: tracker.tracks.length > 0 ? 0 : rule.learn - (tracker.candidates[0]?.windows ?? 0),
        };
        summary.modes = [...(summary.modes ?? []), own];
      },
    });
  },
});
