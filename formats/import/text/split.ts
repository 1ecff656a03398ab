/** Stands for any run of spaces and tabs. */
export const WHITESPACE = " ";

// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colour codes and a serial line's noise
const TERMINAL_NOISE = /\x1b\[[\d;]*[a-zA-Z]|[\x00\x1a\ufeff\u200b]/g;
const MONITOR_STAMP = /^(\d\d:\d\d:\d\d\.\d+) -> /;

/** Splits off the time that Arduino's serial monitor puts before each line. */
export function cleanLine(line: string): [text: string, stamp?: string] {
  const text = line.replace(TERMINAL_NOISE, "");
  const stamp = MONITOR_STAMP.exec(text);
  return stamp ? [text.slice(stamp[0].length), stamp[1]] : [text];
}

/** Where the quoted cell that opens at `from` closes, or −1. */
function closingQuote(line: string, from: number): number {
  let at = line.indexOf('"', from + 1);
  while (at >= 0 && line[at + 1] === '"') at = line.indexOf('"', at + 2);
  return at;
}

/**
 * A line's cells, trimmed and unquoted, or undefined where a quote is left open. CSV libraries want every
 * row as wide as the first, and machines' exports are not.
 */
export function splitLine(text: string, separator: string): string[] | undefined {
  const line = separator === WHITESPACE ? text.trim().replace(/[ \t]+/g, " ") : text;
  if (!line.includes('"'))
    return joinBrackets(
      line.split(separator).map((cell) => cell.trim()),
      separator,
    );
  const cells: string[] = [];
  for (let at = 0; at <= line.length; ) {
    while (line[at] === " " && separator !== WHITESPACE) at++;
    const close = line[at] === '"' ? closingQuote(line, at) : at - 1;
    if (line[at] === '"' && close < 0) return undefined;
    const found = line.indexOf(separator, close + 1);
    const end = found < 0 ? line.length : found;
    const quoted = close < at ? "" : line.slice(at + 1, close).replaceAll('""', '"');
    cells.push((quoted + line.slice(close + 1, end)).trim());
    at = end + 1;
  }
  return cells;
}

/** Between spaces, "Force (kN)" is one name. A row of bracketed units stays as it is. */
function joinBrackets(cells: string[], separator: string): string[] {
  if (separator !== WHITESPACE) return cells;
  const joined: string[] = [];
  for (const cell of cells) {
    if (/^[([].*[)\]]$/.test(cell) && /\p{L}[^)\]]*$/u.test(joined.at(-1) ?? ""))
      joined[joined.length - 1] += ` ${cell}`;
    else joined.push(cell);
  }
  return joined;
}

/** A cell's form, without its digits' values or its whole part's length. */
const shapeOf = (line: string): string =>
  (/[-+]?[\d.,]*(?:[eE][-+]?\d*)?[^\d]*$/.exec(line.slice(-60))?.[0] ?? "")
    .replace(/^.*?\d+(?=[.,]\d*(?:[eE][-+]?\d*)?\D*$|\D*$)/, "9")
    .replace(/\d/g, "9")
    .replace(/[-+]/g, "");

/**
 * Whether a last line with no line end was cut short. That shows only where all the lines before it
 * end alike, as with a fixed number of decimals or a closing separator, and it does not.
 */
export function looksCut(line: string, before: string[]): boolean {
  if (/(?:\d[eE][-+]?|[,;\t ][-+])$/.test(line)) return true;
  const shapes = new Set(before.map((earlier) => shapeOf(earlier.trimEnd())));
  if (before.length >= 3 && /[,;\t]$/.test(line) && before.every((earlier) => /\d$/.test(earlier)))
    return true;
  const [usual] = shapes;
  const shape = shapeOf(line.trimEnd());
  return before.length >= 3 && shapes.size === 1 && shape !== usual && usual.startsWith(shape);
}
