import { longestOf } from "../../analytics/history/gaps.ts";
import { gapCountOf, rejectedOf } from "../../analytics/history/history.ts";
import { formatCount, formatDuration } from "../../core/text/format.ts";
import { VERSION } from "../../core/version.ts";
import type { Passage, ReportSection } from "../document.ts";
import { deviceGaps, momentOf, nameOf, plural, type ReportedTest } from "../reported-test.ts";
import { figure } from "../words/findings.ts";
import { percent, watchedShare } from "./history.ts";

const GAPS_LISTED = 15;

const counted = (counts: Iterable<[string, number]>): string =>
  [...counts].map(([what, count]) => `${formatCount(count)} (${what})`).join(", ");

export function checksums({ files, origin }: Pick<ReportedTest, "files" | "origin">): Passage[] {
  if (origin === "database")
    return ["The scans were read from a database, so there is no file to take a checksum of."];
  const hashed = files.filter(({ sha256 }) => sha256);
  const how =
    "SHA-256 of the source, as sha256sum prints it (on macOS, shasum -a 256; on Windows, Get-FileHash):";
  return [
    ...(hashed.length > 0
      ? [how, { code: hashed.map(({ sha256, name }) => `${sha256}  ${name}`).join("\n") }]
      : []),
    ...files
      .filter(({ sha256 }) => !sha256)
      .map(
        ({ name }) =>
          `${name} has no checksum, since it is still being written or was not closed. Make the report again once the gateway has been stopped.`,
      ),
  ];
}

export function integritySection(test: ReportedTest): ReportSection {
  const { signals, history, origin, files, guesses, mends, timeKind, rig } = test;
  const sum = (of: (signal: (typeof signals.all)[number]) => number): number =>
    signals.all.reduce((total, it) => total + of(it), 0);
  const [samples, bad] = [sum((it) => it.samples), sum((it) => it.samples - it.good)];
  const devices = [...new Set([...rig.devices.map(({ id }) => id), ...history.gaps.keys()])].map((id) => ({
    id,
    gaps: deviceGaps(test, id),
  }));
  const gapCount = gapCountOf(history);
  const on = (id: string): string => (devices.length > 1 ? `${id}: ` : "");
  const flagName = (flag: string): string =>
    flag === "invalid" && origin === "file" ? "empty or not a number" : flag;
  const scans = [...signals.devices]
    .map(([id, device]) => `${on(id)}${formatCount(device.scans)}`)
    .join(", ");
  const rejected = counted(rejectedOf(history)) || mends.join(" ") || "None";
  const wild = signals.all.flatMap((it) =>
    it.wild.map(
      ({ value, timeUs }) =>
        `${nameOf(test, it)} read ${figure(value)} ${it.channel.unit} at ${momentOf(test, timeUs)}`,
    ),
  );
  const facts = [
    [
      "Source",
      files.map(({ name, bytes }) => `${name} (${formatCount(bytes)} bytes)`).join(", ") || "InfluxDB",
    ],
    ["Scans", scans || "0"],
    ["Samples", `${formatCount(samples)} on ${plural(signals.all.length, "channel")}`],
    ["Flagged values", bad > 0 ? `${formatCount(bad)}, which no figure or finding uses` : "None"],
    ...(wild.length > 0
      ? [
          [
            "Wild readings",
            `${wild.join("; ")}. Such readings are drawn in the history, and left out of the peaks and evaluations`,
          ],
        ]
      : []),
    [
      "Gaps",
      timeKind === "rows"
        ? "Unknown, since the file has no time"
        : `${gapCount > 0 ? formatCount(gapCount) : "None"}. Readings cover ${percent(watchedShare(test))} of the period`,
    ],
    ...(origin === "database"
      ? []
      : [[origin === "file" ? "Lines left out or mended" : "Rejected lines", rejected]]),
    ...(guesses.length > 0 ? [["How it was read", guesses.join(" ")]] : []),
    ["Analysed by", `creak ${VERSION}`],
  ];
  const flagged = signals.all
    .filter((it) => it.good < it.samples)
    .map((it) => [
      nameOf(test, it),
      formatCount(it.good),
      counted(Object.entries(it.flagged).map(([flag, count]) => [flagName(flag), count])),
    ]);
  const causes = devices.flatMap(({ id, gaps }) =>
    [...gaps.byCause].map(([cause, { count, us, scans: lost, uncounted }]) => [
      `${on(id)}${cause}`,
      formatCount(count),
      formatDuration(us / 1e6),
      uncounted === count ? "not counted" : `${uncounted > 0 ? "over " : ""}${formatCount(lost)}`,
    ]),
  );
  const longest = devices.flatMap(({ id, gaps }) =>
    longestOf(gaps, GAPS_LISTED).map(({ fromUs, toUs, cause }) => [
      momentOf(test, fromUs),
      momentOf(test, toUs),
      formatDuration((toUs - fromUs) / 1e6),
      `${on(id)}${cause}`,
    ]),
  );
  return {
    title: "Data integrity",
    passages: [
      { rows: facts },
      ...checksums(test),
      { title: "Flagged values", header: ["Channel", "Good", "Flagged"], rows: flagged },
      { title: "Gaps by cause", header: ["Cause", "Gaps", "In all", "Scans lost"], rows: causes },
      {
        title: longest.length < gapCount ? "The longest gaps" : "Each gap",
        header: ["From", "To", "Length", "Cause"],
        rows: longest,
      },
    ],
  };
}
