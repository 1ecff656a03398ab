/** The first hour with a rig: finds a wrong wire, sign, scale or rate from a shunt or a known load. It changes nothing. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Rig } from "../../../core/rig/schema.ts";
import type { DeviceStatus } from "../../../core/status/status.ts";
import { VERSION } from "../../../core/version.ts";
import { judge, openSource, type Source } from "../check.ts";
import { type StepOptions, stepsOf } from "./steps.ts";
import { chipOf, rateVerdict, stepVerdicts, type Verdict } from "./verdicts.ts";

export interface SelfTestOptions extends StepOptions {
  data: string;
  /** How long to read at rest. */
  seconds: number;
  /** Settles once the operator has done what the text asks. */
  prompt(text: string): Promise<void>;
}

/** It holds no port, address, login or name of the rig, so that it can be sent as it is. */
export interface SelfTest {
  versions: string;
  /** Each device's keys in the rig file. */
  devices: Record<string, unknown>[];
  channels: {
    id: string;
    chip?: string;
    sensor?: object;
    raw: number | null;
    noise: number | null;
    unit: string;
  }[];
  /** The raw readings before, under and after each step. */
  steps: { channel: string; applied: string; raws: (number | null)[] }[];
  verdicts: Verdict[];
  /** The channels whose sign and scale were not tried. */
  untried: string[];
  result: "passed" | "doubtful" | "failed";
}

type Look = Awaited<ReturnType<Source["look"]>>;

/** A reading is the mean of a second, and an HX711 takes 0.4 s to settle. */
const SETTLED_US = 1.5e6;
const LOOK_MS = 100;

/** Reads once the device has sent a second of scans from after now, or two of a slow one's, or has failed. */
async function freshLook(source: Source, device: string): Promise<Look> {
  const statusIn = ({ devices }: Look): DeviceStatus =>
    devices.find(({ id }) => id === device) as DeviceStatus;
  const start = statusIn(await source.look());
  for (;;) {
    await sleep(LOOK_MS);
    const look = await source.look();
    const { state, scans, lastScanUs, rateHz } = statusIn(look);
    // A gauge that is read at the press of its button has no rate, and its one reading is the new one.
    const isFresh =
      rateHz === null
        ? scans > start.scans
        : scans > start.scans + 1 && Number(lastScanUs) > Number(start.lastScanUs) + SETTLED_US;
    if (isFresh || state === "absent" || state === "silent") return look;
  }
}

const resultOf = (verdicts: Verdict[]): SelfTest["result"] =>
  verdicts.some(({ result }) => result === "wrong")
    ? "failed"
    : verdicts.some(({ result }) => result === "doubtful")
      ? "doubtful"
      : "passed";

export async function selfTest(
  rig: Rig,
  { data, seconds, prompt, ...options }: SelfTestOptions,
): Promise<SelfTest> {
  const planned = stepsOf(rig, options);
  const { source } = await openSource(rig, data);
  try {
    const [first, startMs] = [await source.look(), performance.now()];
    await sleep(1000 * seconds);
    const rest = await source.look();
    const [steps, ofSteps]: [SelfTest["steps"], Verdict[]] = [[], []];
    for (const step of planned) {
      const { channel, what, where } = step;
      if (rest.devices.some(({ id, state }) => id === channel.device && state === "absent")) continue;
      const looks = [await freshLook(source, channel.device)];
      for (const action of [`Put ${what} ${where}`, "Take it off"]) {
        await prompt(`${action}, let it settle, and press Enter.`);
        looks.push(await freshLook(source, channel.device));
      }
      const readings = looks.map(({ channels }) => channels);
      const raws = readings.map((each) => each.find(({ id }) => id === channel.id)?.raw ?? null);
      steps.push({ channel: channel.id, applied: what, raws });
      ofSteps.push(...stepVerdicts(rig, step, readings));
    }
    const [last, countedS] = [await source.look(), (performance.now() - startMs) / 1000];

    const { faults, warnings } = judge(rig, { devices: last.devices, channels: rest.channels });
    const ofCheck = (result: Verdict["result"]) => (note: string) => {
      const [about, ...words] = note.split(": ");
      const { port } = rig.devices.find(({ id }) => id === about) ?? {};
      const text = words.join(": ");
      return {
        about,
        check: "signal",
        result,
        text: port ? text.replaceAll(port, "its port") : text,
      } as const;
    };
    const verdicts = [
      ...faults.map(ofCheck("wrong")),
      ...warnings.map(ofCheck("doubtful")),
      ...rig.devices.flatMap((device, i) => rateVerdict(device, first.devices[i], last.devices[i], countedS)),
      ...ofSteps,
    ];
    const measured = rig.channels.filter(({ input }) => input !== undefined);
    return {
      versions: `creak ${VERSION}, Node ${process.versions.node}, ${process.platform} ${process.arch}`,
      devices: rig.devices.map(({ port: _port, username: _name, password: _password, ...keys }) => keys),
      channels: measured.map((channel) => {
        const { id, sensor, unit } = channel;
        const { raw = null, noise = null } = rest.channels.find((each) => each.id === id) ?? {};
        return { id, chip: chipOf(rig, channel), sensor, raw, noise, unit };
      }),
      steps,
      verdicts,
      untried: measured.map(({ id }) => id).filter((id) => !steps.some(({ channel }) => channel === id)),
      result: resultOf(verdicts),
    };
  } finally {
    await source.stop();
  }
}
