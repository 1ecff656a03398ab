import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { analyzeSource } from "../../app/results/analyze.ts";
import { exportFile } from "../../app/results/export-file.ts";
import { rainflow } from "../../app/results/rainflow.ts";
import { withSource } from "../../app/sources/open.ts";
import { scratch } from "../support/cli.ts";
import { sine } from "../support/cycling.ts";
import { file, lines, read } from "../support/imported.ts";

/** Fifty rows, each with its number and then `cells`. */
const trend = (header, cells) => `${header}\n${lines(50, (i) => `${i + 1};${cells}`)}`;
const analysed = (content, options = {}) =>
  withSource(file(content), options, async (source) => ({
    ...(await analyzeSource(source)).found,
    notes: source.notes.join("\n"),
  }));
/** From 2 to 20 kN, and from 0.1 to 1 mm. */
const LOOP = { forceMax: 20, forceMin: expect.closeTo(2), stiffness: expect.closeTo(20) };

describe("maxima and minima", () => {
  test.each([
    ["Load max (kN);Load min (N);Travel max (mm);Travel min (mm)", "20;2000;1;0.1"],
    ["Load min (N);Load max (kN);Travel min (µm);Travel max (mm)", "2000;20;100;1"],
    ["Load_max_kN;Load_min_N;Travel_max_mm;Travel_min_mm", "20;2000;1;0.1"],
    ["Load max (kN);Load max (N);Load min (N);Travel max (mm);Travel min (mm)", "20;20000;2000;1;0.1"],
    ["Oberlast [kN];Unterlast [kN];Weg max [mm];Weg min [mm]", "20;2;1;0,1"],
    ["Fu [kN];Fo [kN];su [mm];so [mm]", "2;20;0,1;1"],
    ["Maximalkraft [kN];Minimalkraft [kN];oberer Weg [mm];unterer Weg [mm]", "20;2;1;0,1"],
    ["Charge supérieure (kN);Charge inférieure (kN);Course maximale (mm);Course minimale (mm)", "20;2;1;0,1"],
    ["Carga superior (kN);Carga inferior (kN);Carrera máxima (mm);Carrera mínima (mm)", "20;2;1;0,1"],
    ["Siła górna (kN);Siła dolna (kN);Droga maksymalna (mm);Droga minimalna (mm)", "20;2;1;0,1"],
    ["上限荷重 (kN);下限荷重 (kN);上限変位 (mm);下限変位 (mm)", "20;2;1;0.1"],
  ])("%s", async (header, cells) => {
    const found = await analysed(trend(`Cycle;${header}`, cells));
    expect(found).toMatchObject({ kind: "fatigue", cycles: 50, loadUnit: "kN", lastCycle: LOOP });
    expect(found.notes).not.toMatch(/Warning/);
  });

  test("a minimum in a unit that is not known is refused, until it is told", async () => {
    const content = trend("Cycle;Load max (kN);Load min (Newt)", "20;2000");
    await expect(analysed(content)).rejects.toThrow(/--unit "Load min=UNIT"/);
    expect((await analysed(content, { unit: ["Load min=N"] })).lastCycle.forceMin).toBe(2);
  });

  test("the maxima are the columns that are named", async () => {
    const { notes } = await read(
      trend("Cycle;Load min (kN);Load max (kN);Travel min (mm);Travel max (mm)", "2;20;0.1;1"),
    );
    expect(notes).toContain('--force "Load max" (kN), --displacement "Travel max" (mm)');
  });

  test("an upper and a lower gauge of a waveform stay signals", async () => {
    const rows = sine(4, 2, 20).map((load, i) => `${1 + Math.floor(i / 40)};${load};${load / 2}\n`);
    const { fatigue, notes } = await read(`Ciclo;Carga superior (kN);Carga inferior (kN)\n${rows.join("")}`);
    expect(fatigue.minima).toBeUndefined();
    expect(notes).not.toMatch(/Warning/);
  });

  test("a count that rises on every row beside other names is doubted", async () => {
    const content = trend("Cycle;Load amplitude (kN);Load mean (kN)", "9;11");
    expect((await read(content)).notes).toMatch(/Warning: "Cycle" rises on every row.*--cycle none/);
    expect((await read(content, { cycle: "none" })).notes).not.toMatch(/Warning/);
  });

  test("rainflow warns of a trend file, and not of turning points", async () => {
    const said = async (content) => {
      const notes = [];
      await rainflow(file(content), { log: (note) => notes.push(note) });
      return notes.join();
    };
    expect(await said(trend("Cycle;Load max (kN);Load min (kN)", "20;2"))).toMatch(/Warning: Each row sums/);
    expect(await said(`Cycle;Load peak (kN)\n${lines(50, (i) => `${1 + i / 2};${i % 2 ? 2 : 20}`)}`)).toBe(
      "",
    );
  });
});

describe("a cycle column's unit", () => {
  const counted = (head, options) => analysed(trend(`${head};Load max (kN);Load min (kN)`, "20;2"), options);
  test.each([
    ...["Cycles (x1000)", "Cycle (kcycles)", "Cycles [10^3]", "Cycles (×10³)", "Cycles (1e3)", "kCycles"]
      .concat("Cycles x 1,000", "Cycles(x1000)", "Cycles (thousands)", "Lastspiele in Tsd.", "Cycles (k)")
      .map((head) => [head, 50e3]),
    ["Cycles (10^6 cycles)", 50e6],
    ["Zyklen [Mio.]", 50e6],
    ["循环次数 (万次)", 50e4],
    ...[
      "Cycle (#)",
      "Zyklus [-]",
      "Cycle (1)",
      "Cycles (total)",
      "Cycle Count(8800 (0,1) Waveform)",
      "Cycle 1000",
    ].map((head) => [head, 50]),
  ])("%s", async (head, cycles) => {
    expect(await counted(head)).toMatchObject({ cycles, notes: expect.not.stringContaining("Warning") });
  });

  test("one that is not known is doubted, and can be told", async () => {
    expect((await counted("Cycles (blocks)")).notes).toMatch(/Warning: "Cycles" is in "blocks"/);
    expect(await counted("Cycles (target 2 million)")).toMatchObject({
      cycles: 50,
      notes: expect.stringContaining("read as a plain count"),
    });
    expect((await counted("Cycles (blocks)", { unit: ["Cycles=x100"] })).cycles).toBe(5000);
    expect((await counted("kCycles", { unit: ["kCycles=cycles"] })).cycles).toBe(50);
  });
});

describe("points between semicolons", () => {
  test.each([
    ["a count that is not whole", "Zyklus;Kraft\n1.000;20.006\n1.500;20.016\n"],
    [
      "a count with points beside a measurement with none",
      "Zyklus;Kraft;Weg\n1.000;20.006;120\n2.000;20.016;126\n",
    ],
    ["that over a row of units", "Zyklus;Kraft;Weg\n[-];[N];[µm]\n1.500;20.006;1.020\n2.000;20.016;1.026\n"],
    ["small values with no point", "n;Kraft\n1;1.020\n2;980\n"],
  ])("are asked about for %s", async (_, content) => {
    await expect(read(content)).rejects.toThrow(/:[23]: "1.\d{3}" may be 1[.\d]* or 1\d{3}.*--decimal/s);
    expect((await read(content, { decimal: "," })).values.kraft[0]).toBeGreaterThan(1000);
    expect((await read(content, { decimal: "." })).values.kraft[0]).toBeLessThan(1000);
  });

  test.each([
    ["a plain count", "Zyklus;Weg;Kraft\n1;120;20.006\n2;126;2.036\n"],
    ["three decimals everywhere", "Zyklus;Kraft\n1.000;20.006\n2.000;2.036\n"],
    ["a count in thousands", "Cycles (x1000);Kraft\n1.000;20.006\n1.500;2.036\n"],
    ["that in a row of units", "Cycles;Kraft\n[kcycles];[kN]\n1.000;20.006\n1.500;2.036\n"],
    ["whole numbers above the header", "Size;100;200\nn;Kraft;Weg\n1;20.006;1.020\n2;2.036;1.026\n"],
    ["a cycle's time", "Zykluszeit;Kraft\n1.000;20.006\n1.500;2.036\n"],
    ["a zero, a mark for no reading and dropped zeros", "n;Kraft\n1;20.006\n2;2.036\n3;0\n4;-999\n5;20\n"],
    ["a decimal far down", `n;Kraft\n1;20.006\n2;980\n${"3;2.036\n".repeat(40_000)}4;0.125\n`],
  ])("stay decimals with %s", async (_, content) => {
    expect((await read(content)).values.kraft[0]).toBe(20.006);
  });
});

test("a range goes by a file's own clock, and a late clock and an empty export are told", async () => {
  const said = async (startS, from, to) => {
    const notes = [];
    const log = (note) => notes.push(note);
    const path = file(`Time (s),Load (kN)\n${lines(30, (i) => `${startS + i},${i}`)}`);
    const out = join(scratch(), "out.csv");
    await exportFile(path, { from, to, log }, { out, format: "csv", content: "samples", log });
    return notes.filter((note) => note.startsWith("Warning"));
  };
  const late = expect.stringMatching(/starts at 3600 s.*"3610 s"/);
  expect(await said(0, "10 s", "20 s")).toEqual([]);
  expect(await said(3600, "3610 s", "3620 s")).toEqual([late]);
  expect(await said(3600, "10 s", "20 s")).toEqual([late, expect.stringMatching(/no samples in the range/)]);
});
