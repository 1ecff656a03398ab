import { gaussian } from "../../test/support/cycling.ts";

/** One force, one displacement, and strain gauges for the rest. */
export const channelsOf = (count, more = {}) =>
  Array.from({ length: count }, (_, input) => {
    const [quantity, unit] = [
      ["force", "kN"],
      ["displacement", "mm"],
    ][input] ?? ["strain", "microstrain"];
    return { id: `c${input}`, device: "daq", input, quantity, unit, ...more };
  });

export const textRig = (port, count, more = {}) => ({
  simulated: true,
  devices: [{ id: "daq", port, driver: "text" }],
  channels: channelsOf(count),
  ...more,
});

/** Gives the rows of a simulated fatigue test by their number, with two decimals and some noise. */
export function cyclingRows(count, scansACycle = 100) {
  const noise = gaussian();
  const rows = Array.from({ length: 50 * scansACycle }, (_, scan) => {
    const load = 26 - 14 * Math.cos((2 * Math.PI * scan) / scansACycle);
    return Array.from({ length: count }, (_, c) =>
      Number((load * (c === 0 ? 1 : c === 1 ? 0.7 : 5 * c) + 0.01 * noise()).toFixed(2)),
    );
  });
  return (scan) => rows[scan % rows.length];
}
