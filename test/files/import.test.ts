import fc from "fast-check";
import { strToU8, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { inspect } from "../../app/results/inspect.ts";
import { creak, creakJson } from "../support/cli.ts";
import { file, iso, read } from "../support/imported.ts";
import { rigFile } from "../support/peers.ts";
import { tdmsSegment } from "../support/tdms.ts";

describe("text as people save it", () => {
  const clean = "Time (s),Force (kN),Travel (mm)\n0,1250.5,-0.25\n0.5,1300.25,-0.5\n1,980,-0.75\n";
  const german = clean.replaceAll(",", ";").replaceAll(".", ",");
  test.each(
    Object.entries({
      clean,
      "semicolons and decimal commas": german,
      "thousands points": german.replace("1250", "1.250").replace("1300", "1.300"),
      "thousands spaces": german.replace("1250", "1\u202f250"),
      "quoted thousands commas": clean.replace("1300.25", '"1,300.25"'),
      tabs: clean.replaceAll(",", "\t"),
      "runs of spaces": clean.replaceAll(",", "   "),
      "old Mac line ends": clean.replaceAll("\n", "\r"),
      "no last line end": clean.trim(),
      "titles and blank rows": `Test 7, beam 2\nWidth:,100,mm\n\n${clean.replaceAll("\n", "\n,,\n")}`,
      "a row of units": clean.replace(/^.*/, "Time,Force,Travel\n[s],[kN],[mm]"),
      "units in the cells": clean.replace(" (kN)", "").replace(/,(\d[\d.]*),/g, ",$1 kN,"),
      "a repeated header": clean.replace("1,980", "Block 2\nTime (s),Force (kN),Travel (mm)\n1,980"),
      "a total": `${clean}Total,3530.75,-1.5\n`,
      "typographic minus signs": clean.replaceAll("-", "−"),
      "UTF-16": Buffer.from(`\ufeff${clean}`, "utf16le"),
      "a torn line": clean.replace("0.5,1300", "0.25,12\n0.5,1300"),
      "labelled lines":
        "boot v1.2\nTime: 0s, Force: 1250.5kN, Travel: -0.25 mm\nTime: 0.5s, Force: 1300.25kN, Travel: -0.5 mm\nTime: 1s, Force: 980kN, Travel: -0.75 mm\nTime: 1.5s, Fo",
    }),
  )("%s", async (_, content) => {
    expect(await read(content)).toMatchObject({
      timeUs: [0, 500_000, 1_000_000],
      values: { force: [1250.5, 1300.25, 980], travel: [-0.25, -0.5, -0.75] },
      units: { force: "kN", travel: "mm" },
    });
  });

  test("any double reads back as itself", async () => {
    const doubles = fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), {
      numRuns: 3000,
      seed: 1,
    });
    const short = fc
      .sample(fc.tuple(fc.integer(), fc.nat(9)), { numRuns: 3000, seed: 1 })
      .map(([n, e]) => Number(`${n}e-${e}`));
    const numbers = [0.5, ...doubles, ...short].map((number) => number + 0);
    expect((await read(`a,b\n${numbers.map((number) => `1,${number}\n`).join("")}`)).values.b).toEqual(
      numbers,
    );
  });

  test("a last line that was cut in a number is left out, and that is said", async () => {
    const { values, notes } = await read("a,b\n1,10.250\n2,10.500\n3,10.750\n4,11.0");
    expect([values.b, notes]).toEqual([
      [10.25, 10.5, 10.75],
      expect.stringMatching(/:5: left out this line as cut off/),
    ]);
  });

  test("a missing or unreadable value is never a zero", async () => {
    const { values, notes } = await read("a,b (kN)\n1,5\n2,NAN\n3,\n4,7x\n5,8 mm\n6,9\n");
    expect(values.b).toEqual([5, NaN, NaN, NaN, NaN, 9]);
    expect(notes).toMatch(/:5: left out "7x" as unreadable in "b", and 1 more/);
  });
});

describe("what is ambiguous", () => {
  test("1,234 needs --decimal, unless the file shows it elsewhere", async () => {
    const path = file("a;b\n1;1,234\n2;5,678\n");
    expect(creak("inspect", path)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/:2: "1,234".*--decimal/),
    });
    expect(creakJson("inspect", path, "--decimal", ".").columns[1].first).toBe(1234);
    expect((await read(`a;b\n${"1;1,234\n".repeat(40_000)}2;0,5\n`)).values.b[0]).toBe(1.234);
  });

  test("03/04 needs --date-order, unless a later date shows it", async () => {
    const dated = "date,mid (mm)\n03/04/2024,1\n04/04/2024,2\n";
    await expect(read(dated)).rejects.toThrow(/:2: In "03\/04\/2024".*--date-order/);
    expect(iso((await read(dated, { dateOrder: "mdy" })).timeUs[0])).toBe("2024-03-04T00:00:00Z");
    expect(iso((await read(`${dated}13/04/2024,3\n`)).timeUs[0])).toBe("2024-04-03T00:00:00Z");
  });

  test.each([".", ","])("seconds with a decimal %s are read anew on each row", async (mark) => {
    const times = ["13:05:00.25", "13:05:00.5", "13:05:01.5", "13:05:59", "13:06:00.5"];
    const rows = times.map((time) => `2024-03-04 ${time.replace(".", mark)}+01:00;1\n`);
    const { timeUs } = await read(`time;mid (mm)\n${rows.join("")}`);
    expect(timeUs).toEqual(times.map((time) => Date.parse(`2024-03-04T${time}+01:00`) * 1000));
  });

  test("decimal commas between commas are refused", () =>
    expect(read("time,force\n0,5,12,5\n1,0,13,5\n")).rejects.toThrow(/4 values.*2 names.*--separator/));

  test("a time with no zone is UTC, and --zone takes it through the hour that comes twice", async () => {
    const night = "time,mid (mm)\n27.10.2024 02:30,1\n27.10.2024 02:00,2\n27.10.2024 03:00,3\n";
    expect((await read(night)).notes).toMatch(/in UTC \(assumed; --zone/);
    const { timeUs } = await read(night, { zone: "Europe/Berlin" });
    expect(timeUs.map(iso)).toEqual(["2024-10-27T00:30:00Z", "2024-10-27T01:00:00Z", "2024-10-27T02:00:00Z"]);
  });

  test.each([
    "2024-03-04T13:05:00Z",
    "2024/3/4 13:05",
    "4.3.24 13:05:00",
    "4 Mar 2024 1:05 PM",
    '"March 4, 2024 13:05"',
    "2024年3月4日 13:05",
    "2024-03-04 14:05+01:00",
    "45355.545138889",
    "1709557500",
  ])("the date %s", async (date) => {
    const later = Number.isNaN(Number(date)) ? date : Number(date) + 1;
    expect(iso((await read(`date,mid (mm)\n${date},1.5\n${later},2.5\n`)).timeUs[0])).toBe(
      "2024-03-04T13:05:00Z",
    );
  });
});

describe("columns", () => {
  test.each([
    ["Total Cycles,Time (ms),Load command (kN),Load (kN),Stroke (mm)", "total-cycles", "load", "stroke"],
    ["Zyklen,Zeit [ms],Kraft Sollwert [kN],Kraft [kN],Weg [mm]", "zyklen", "kraft", "weg"],
    ["繰返し数,時間(ms),荷重指令(kN),荷重（kN）,変位(mm)", "繰返し数", "荷重", "変位"],
    ["cycle,time_ms,setpoint_kN,force_kN,disp_mm", "cycle", "force-kn", "disp-mm"],
  ])("%s", async (header, counter, load, deformation) => {
    const { fatigue, timeUs } = await read(`${header}\n1,0,5,4,1\n2,20,6,7,2\n`);
    expect([fatigue, timeUs]).toEqual([{ counter, load, deformation }, [0, 20_000]]);
  });

  test("the guess can be overridden, and a wrong name gets the right one", async () => {
    const content = "A (kN),B (kN),C\n1,2,3\n4,5,6\n";
    expect((await read(content, { force: "b", displacement: "3", unit: ["C=mm"] })).fatigue).toEqual({
      load: "b",
      deformation: "c",
    });
    await expect(read(content, { force: "Bee" })).rejects.toThrow(/--force: There is no column "Bee"/);
  });

  test("with a rig, a column's unit is converted, a bare column is calibrated, and a wrong unit is refused", async () => {
    const channel = { id: "force", device: "daq", input: 0, quantity: "force", unit: "kN", scale: 0.5 };
    const rig = rigFile({ devices: [{ id: "daq", driver: "text", port: "COM3" }], channels: [channel] });
    expect((await read("Load (N)\n2000\n4000\n", { rig })).values.force).toEqual([2, 4]);
    expect((await read("2000\n4000\n", { rig })).values.force).toEqual([1000, 2000]);
    await expect(read("force (V)\n1\n2\n", { rig })).rejects.toThrow(/"V" measures voltage/);
  });

  test("a trend file gives the machine's own count", () => {
    const path = file("Zyklen;Kraft:Maximum (N);Kraft:Minimum (N)\n1;50;5\n10;52;4\n1000;51;5\n");
    expect(creakJson("analyze", path)).toMatchObject({ cycles: 1000, failed: false });
  });
});

describe("binary files", () => {
  const channels = { a: [1, 2, 3, 4], b: [5, 6, 7, 8] };

  test("a TDMS chunk that is cut off keeps its whole rows", async () => {
    const whole = Buffer.concat([tdmsSegment(channels), tdmsSegment(channels)]);
    const { values, notes } = await read(whole.subarray(0, -12));
    expect([values, notes]).toEqual([
      { a: [1, 2, 3, 4, 1, 2], b: [5, 6, 7, 8, 5, 6] },
      expect.stringMatching(/cut off/),
    ]);
  });

  test("an NI scale is applied, or refused by name", async () => {
    const linear = {
      "NI_Scale[0]_Scale_Type": "Linear",
      "NI_Scale[0]_Linear_Slope": 2,
      "NI_Scale[0]_Linear_Y_Intercept": 1,
    };
    expect((await read(tdmsSegment(channels, linear))).values.a).toEqual([3, 5, 7, 9]);
    await expect(read(tdmsSegment(channels, { "NI_Scale[0]_Scale_Type": "Thermocouple" }))).rejects.toThrow(
      /"Thermocouple" scale/,
    );
  });

  test("limits are refused by name", async () => {
    await expect(inspect(file("1".repeat(2 ** 21)))).rejects.toThrow(/longer than 1 MiB/);
    await expect(inspect(file(`${"1,".repeat(5000)}\n`))).rejects.toThrow(/4096 columns/);
    const zip = Buffer.from(zipSync({ a: strToU8("a".repeat(99)), b: strToU8("b".repeat(99)) }));
    // Each entry in the directory now claims 3 GiB.
    for (let at = zip.indexOf("PK\x01\x02"); at >= 0; at = zip.indexOf("PK\x01\x02", at + 1))
      zip.writeUInt32LE(3 * 2 ** 30, at + 24);
    await expect(inspect(file(zip))).rejects.toThrow(/4 GiB/);
  });
});
