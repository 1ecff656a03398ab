import { formatExactTime } from "../../core/format.ts";
import { labelOf, type TableWriter } from "./table.ts";

/** A spreadsheet would run a cell that starts like a formula, so such text gets an apostrophe first. */
function textCell(text: string): string {
  const inert = /^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export const writeCsv: TableWriter = async (table, write) => {
  const timeCell =
    table.timeKind === "utc" ? formatExactTime : (timeUs: number): string => String(timeUs / 1e6);
  await write(
    Buffer.from(`${["time", ...table.columns.map((column) => textCell(labelOf(column, table)))].join()}\n`),
  );
  for await (const { timeUs, columns } of table.batches) {
    let text = "";
    for (let row = 0; row < timeUs.length; row++) {
      text += timeCell(timeUs[row]);
      for (const column of columns) {
        const value = column[row];
        text += typeof value === "string" ? `,${textCell(value)}` : Number.isNaN(value) ? "," : `,${value}`;
      }
      text += "\n";
    }
    await write(Buffer.from(text));
  }
};
