/** Decides which of a device's lines are readings. Banners, half lines and noise never are. */
import type { Input } from "../../core/log/block.ts";
import type { DriverDevice } from "../driver.ts";
import { asText, type Field, labelAndUnit, readFields, readPlain } from "./fields.ts";
import { hasSignApart } from "./indicators.ts";
import type { LineTaker } from "./lines.ts";
import { fieldIndex, type RowSettings, type RowWriter, rowWriter } from "./rows.ts";

const MAX_FIELDS = 1024;
const LINES_TO_TRUST = 3;

type Device = DriverDevice<RowSettings>;

const isPlain = (fields: Field[]): boolean => fields.every(({ label, unit }) => !label && !unit);
/** A line's labels have lost their units, and an input may have kept its own. */
const labelIndex = (labels: (string | undefined)[], input: Input): number =>
  fieldIndex(labels, typeof input === "string" ? (labelAndUnit(input).label ?? input) : input);
const shapeOf = (fields: Field[]): string =>
  fields.map(({ label = "", unit }) => label + (unit ? "+" : "")).join();

/** Inputs by position: a line must have the shape of those before it, or start a run of its own. */
function byPosition({ sink }: Device, { wanted, put, send }: RowWriter) {
  const positions = wanted.map(Number);
  const leastWidth = Math.max(0, ...positions) + 1;
  let known: { shape: string; plain: boolean; lines: number } | undefined;
  // Lines of another shape: a banner's "Version: 2", a torn line or two run together, unless more follow.
  let held: { fields: Field[]; line: string }[] = [];
  const rejectHeld = (): void => {
    for (const { line } of held.splice(0)) sink.reject("wrong number of values", line);
  };

  const reader = {
    /** The number of values in the lines being accepted, if they are plain and none waits. */
    plainWidth: -1,
    read(fields: Field[], line: string): void {
      const [shape, plain] = [shapeOf(fields), isPlain(fields)];
      // Status lines such as "Taring: 1" never take the place of bare numbers.
      const isStatus = !plain && known?.plain && known.lines >= LINES_TO_TRUST;
      // Among rows of several numbers, "- 12.5" is one with an empty cell.
      const hasHole = known?.shape.includes(",") && hasSignApart(line);
      if (isStatus || hasHole || fields.length < leastWidth) {
        sink.reject(isStatus ? "not numbers" : "wrong number of values", line);
        return;
      }
      if (held.length > 0 && shapeOf(held[0].fields) !== shape) rejectHeld();
      held.push({ fields, line });
      reader.plainWidth = -1;
      if (held.length < LINES_TO_TRUST && (known ? shape !== known.shape : !plain)) return;
      for (const { fields } of held) {
        for (const [index, position] of positions.entries()) put(index, fields[position]);
        send();
      }
      known = { shape, plain, lines: held.length + (known?.shape === shape ? known.lines : 0) };
      held = [];
      if (plain && known.lines >= LINES_TO_TRUST) reader.plainWidth = fields.length;
    },
  };
  return reader;
}

/** Inputs by label: a scan may take several lines, and is complete when all have come or one comes again. */
function byLabel({ sink }: Device, { wanted, row, put, send }: RowWriter) {
  const filled = new Set<number>();
  row.fill(Number.NaN);
  const flush = (): void => {
    send();
    row.fill(Number.NaN);
    filled.clear();
  };
  return {
    plainWidth: -1,

    read(fields: Field[], line: string): void {
      const labels = fields.map(({ label }) => label);
      const found = wanted.map((input) => labelIndex(labels, input));
      const named = found.filter((at, index) => at >= 0 && typeof wanted[index] === "string");
      if (named.length === 0) {
        sink.reject("none of the rig's labels", line);
      } else if (named.some((at) => labels.lastIndexOf(labels[at]) !== at)) {
        sink.reject("two lines run together", line);
      } else {
        if (found.some((at, index) => at >= 0 && filled.has(index))) flush();
        for (const [index, at] of found.entries()) {
          if (at < 0) continue;
          put(index, fields[at]);
          filled.add(index);
        }
        if (filled.size === wanted.length) flush();
      }
    },
  };
}

export function lineReader(device: Device): LineTaker {
  const { settings, sink } = device;
  const writer = rowWriter(device);
  const labelled = writer.wanted.some((input) => typeof input === "string");
  const reader = (labelled ? byLabel : byPosition)(device, writer);
  const positions = writer.wanted.map(Number);
  const plain = new Float64Array(MAX_FIELDS);
  const hasFastPath = settings.decimal !== "," && !sink.found;
  /** From a line such as "force,mid", which some sketches print once above bare numbers. */
  let header: Pick<Field, "label" | "unit">[] = [];

  const shapeCounts = new Map<string, number>();

  /** Tells a probe of the shapes that keep coming. */
  function offer(fields: Field[]): void {
    const count = (shapeCounts.get(shapeOf(fields)) ?? 0) + 1;
    shapeCounts.set(shapeOf(fields), count);
    if (count < LINES_TO_TRUST) return;
    const names = fields.length === header.length ? header : [];
    const named = fields.every(({ label }) => label);
    sink.found?.(
      fields.map(({ label, value, unit }, at) => ({
        input: named && label ? label : at,
        name: label ?? names[at]?.label,
        value,
        unit: unit ?? names[at]?.unit,
      })),
    );
  }

  return (bytes, from, to) => {
    if (hasFastPath && reader.plainWidth > 0 && readPlain(bytes, from, to, plain) === reader.plainWidth) {
      for (let i = 0; i < positions.length; i++) writer.row[i] = plain[positions[i]];
      writer.send();
      return;
    }
    const text = asText(bytes.toString("latin1", from, to));
    const fields = readFields(text, settings.decimal);
    if (fields) {
      if (sink.found) offer(fields);
      const underHeader = labelled && fields.length === header.length && isPlain(fields);
      reader.read(underHeader ? fields.map((field, i) => ({ ...field, ...header[i] })) : fields, text);
      return;
    }

    sink.reject("not numbers", text);
    if (!labelled && !(sink.found && /[,;\t]/.test(text))) return;
    const names = text
      .trim()
      .split(/[,;\t]/.test(text) ? /[,;\t]/ : / +/)
      .map((name) => name.trim())
      .filter(Boolean)
      .map(labelAndUnit);
    const labels = names.map(({ label }) => label);
    if (writer.wanted.every((input) => labelIndex(labels, input) >= 0)) header = names;
  };
}
