/** Reads a rig's devices without recording, and says what is wrong with them. */

import { setTimeout as sleep } from "node:timers/promises";
import { sharedIdWarnings } from "../../core/alerts/owner.ts";
import { NO_CALIBRATION } from "../../core/calibration/calibration.ts";
import { criterionInWords } from "../../core/findings/stops.ts";
import { FLAG, type RawBlock } from "../../core/log/block.ts";
import type { Rig } from "../../core/rig/schema.ts";
import { criteriaOf } from "../../core/rig/stop.ts";
import type { ChannelStatus, DeviceStatus, Status } from "../../core/status/status.ts";
import { formatCount } from "../../core/text/format.ts";
import { drivers } from "../../device/drivers.ts";
import { Devices } from "../../gateway/acquisition/devices.ts";
import { RecentScans } from "../../gateway/acquisition/recent-scans.ts";
import { listPorts, swapWarning } from "../../gateway/ports/list.ts";
import { openPort } from "../../gateway/ports/open.ts";
import { checkpointSchema } from "../../gateway/storage/checkpoint.ts";
import { runningGateway } from "../live/running-gateway.ts";

export interface CheckReport {
  /** Whether the values come from a gateway that is running, with its zeros. */
  running: boolean;
  devices: DeviceStatus[];
  channels: (Omit<ChannelStatus, "flags"> & { unit: string; flags: string[] })[];
  /** What opens the trip of `fatigue.stop`, in words. */
  stop?: { trip: string; criteria: string[] };
  faults: string[];
  warnings: string[];
}

export interface CheckOptions {
  data: string;
  seconds: number;
  /** Is given a report each second, until `signal` aborts. */
  watch?: { show(report: CheckReport): void; signal: AbortSignal };
}

/** A board restarts as its port opens, and an SDI-12 sensor takes seconds to measure. */
const FIRST_SCAN_MS = 10_000;
const SCANS_TO_EXPECT_NOISE = 20;

const ADVICE: Record<keyof typeof FLAG, string> = {
  saturated: "is at the end of its range. Look for a broken wire or an unbalanced bridge, or lower the gain",
  stuck: "has stopped changing. Check the converter's supply and data wires",
  open: "gives no reading. Check the sensor's and the converter's wires",
  wild: "gives single wild readings. They are flagged and left out, but check the shielding",
  invalid: "gives values that are not numbers. Check its input, and its calibration",
};

export interface Source {
  look(): Promise<Pick<Status, "devices" | "channels">>;
  stop(): Promise<void>;
}

/** Trips are left out, so a check neither stops a machine nor lets one run. */
async function ownDevices(rig: Rig): Promise<Source> {
  const recent = new RecentScans();
  const calibration = { ...NO_CALIBRATION, channels: rig.channels };
  const flagsSeen = new Map<string, number>();
  const scans = (block: RawBlock): void => {
    recent.add(block);
    for (const { id, device, input = "" } of rig.channels) {
      const flags = device === block.device ? block.columns[block.inputs.indexOf(input)]?.flags : undefined;
      if (flags)
        flagsSeen.set(
          id,
          flags.reduce((all, each) => all | each, flagsSeen.get(id) ?? 0),
        );
    }
  };
  const nowUs = (): number => Math.round((performance.timeOrigin + performance.now()) * 1000);
  const options = { drivers, openPort, nowUs, outputOf: () => "unsure" as const };
  const devices = new Devices(
    { ...rig, trips: [] },
    checkpointSchema.parse({}),
    { scans, event() {} },
    options,
  );
  await devices.start();
  const awaited = ({ id, state }: DeviceStatus): boolean => state === "waiting" && !isOnDemand(rig, id);
  for (
    const endMs = performance.now() + FIRST_SCAN_MS;
    devices.status().some(awaited) && performance.now() < endMs;
  )
    await sleep(50);
  return {
    stop: () => devices.stop(),
    async look() {
      devices.tick(nowUs());
      const channels = recent
        .channels(calibration)
        .map((each) => ({ ...each, flags: each.flags | (flagsSeen.get(each.id) ?? 0) }));
      flagsSeen.clear();
      return { devices: devices.status(), channels };
    },
  };
}

function isOnDemand(rig: Rig, id: string): boolean {
  const device = rig.devices.find((each) => each.id === id);
  return drivers.find((kind) => kind.id === device?.driver)?.pollS?.(device) === Number.POSITIVE_INFINITY;
}

export function judge(
  rig: Rig,
  { devices, channels }: Awaited<ReturnType<Source["look"]>>,
): Omit<CheckReport, "running"> {
  const [faults, warnings]: string[][] = [[], []];
  for (const { id, state, detail, scans, rejected, gaps, doubts = [] } of devices) {
    const skipped = Object.entries(rejected).map(([reason, count]) => `${formatCount(count)} × ${reason}`);
    if (state === "absent") faults.push(`${id}: ${detail}`);
    else if (state !== "streaming" && !isOnDemand(rig, id))
      faults.push(
        `${id}: ${scans > 0 ? "it has gone silent" : 'no scan came. Check the baud rate and the driver with "creak probe"'}`,
      );
    for (const { text, fix, isGrave } of doubts) (isGrave ? faults : warnings).push(`${id}: ${text}. ${fix}`);
    if (skipped.length > 0) warnings.push(`${id}: skipped ${skipped.join("; ")}`);
    if (gaps > 0) warnings.push(`${id}: ${formatCount(gaps)} gaps in its scans`);
  }
  const shown = channels.map(({ flags, ...status }) => {
    const { id, noise } = status;
    const channel = rig.channels.find((each) => each.id === id);
    const { unit = "", input } = channel ?? {};
    const names = (Object.keys(FLAG) as (keyof typeof FLAG)[]).filter((name) => flags & FLAG[name]);
    for (const name of input === undefined ? [] : names)
      (name === "wild" ? warnings : faults).push(`${id}: ${ADVICE[name]}`);
    const device = devices.find((each) => each.id === channel?.device);
    if (noise === 0 && names.length === 0 && Number(device?.rateHz) >= SCANS_TO_EXPECT_NOISE)
      warnings.push(`${id}: it has no noise at all. Move the sensor, to see that it is alive`);
    return { ...status, unit, flags: names };
  });
  return { devices, channels: shown, faults, warnings };
}

function stopOf({ fatigue: { stop } = {} }: Rig): CheckReport["stop"] {
  return stop && { trip: stop.trip, criteria: criteriaOf(stop).map(criterionInWords) };
}

/** The gateway that runs the rig on `data`, or else the rig's own ports. */
export async function openSource(rig: Rig, data: string): Promise<{ source: Source; running: boolean }> {
  const gateway = runningGateway(data);
  const running = (await gateway.status().catch(() => undefined))?.rig === rig.rig;
  const source: Source = running ? { look: gateway.status, stop: async () => {} } : await ownDevices(rig);
  return { source, running };
}

export async function checkRig(rig: Rig, { data, seconds, watch }: CheckOptions): Promise<CheckReport> {
  const present = await listPorts();
  const swaps = [...new Set(rig.devices.flatMap(({ port }) => (port && swapWarning(port, present)) || []))];
  const { source, running } = await openSource(rig, data);
  const report = async (): Promise<CheckReport> => {
    const judged = judge(rig, await source.look());
    const stop = stopOf(rig);
    const idle = stop?.criteria.length === 0 ? ["fatigue.stop names no criterion, so it stops nothing"] : [];
    const warnings = [...sharedIdWarnings(rig), ...idle, ...swaps, ...judged.warnings];
    return { running, ...judged, ...(stop && { stop }), warnings };
  };
  try {
    while (watch && !watch.signal.aborted) {
      watch.show(await report());
      await sleep(1000, undefined, { signal: watch.signal }).catch(() => {});
    }
    if (!watch && !running) await sleep(seconds * 1000);
    return await report();
  } finally {
    await source.stop();
  }
}
