import { z } from "zod";
import { defineDriver } from "../driver.ts";
import { lineSplitter } from "./lines.ts";

const MAX_LINE_BYTES = 16_384;
const SEPARATOR = /\s*,\s*|[ \t]+/;
const NUMBER = /^[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?$/;
// Arduino prints these in place of a float. They are faults that keep their column.
const FAULT = /^-?(?:nan|inf|ovf)$/i;
const LINES_TO_CHANGE_WIDTH = 3;

export const textDriver = defineDriver({
  id: "text",
  schema: z.strictObject({}),
  line: { baud: 115_200, framing: "8N1" },
  connect([{ inputs, sink }], _host, openedUs) {
    const split = lineSplitter({ maxBytes: MAX_LINE_BYTES, openedUs, sink });
    const positions = inputs.map(Number);
    const leastWidth = Math.max(...positions) + 1;
    let width: number | undefined;
    // Lines of another width: two run together or one torn, unless more of the same follow.
    let held: string[][] = [];

    const accept = (fields: string[]): void =>
      sink.scan(positions.map((position) => Number(fields[position])));
    const rejectHeld = (): void => {
      for (const fields of held.splice(0)) sink.reject("wrong number of values", fields.join(","));
    };

    function read(line: string): void {
      const fields = line.trim().replace(/,$/, "").split(SEPARATOR);
      if (!fields.every((field) => NUMBER.test(field) || FAULT.test(field))) {
        sink.reject("not numbers", line);
      } else if (fields.length < leastWidth) {
        sink.reject("wrong number of values", line);
      } else if (fields.length === (width ?? fields.length)) {
        width = fields.length;
        rejectHeld();
        accept(fields);
      } else {
        if (held[0]?.length !== fields.length) rejectHeld();
        if (held.push(fields) < LINES_TO_CHANGE_WIDTH) return;
        width = fields.length;
        held.forEach(accept);
        held = [];
      }
    }

    return { receive: (bytes, nowUs) => split(bytes, nowUs).forEach(read) };
  },
});
