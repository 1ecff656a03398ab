/** Histories are compared by their deformation from zero, so a crosshead that was not zeroed misleads. */
import type { PeakHistory } from "../../core/series.ts";
import { quantile } from "../statistics/descriptive.ts";

const FAR = 3;
/** A history's last rows may be its break, and any row a spike. */
const TAIL = 0.1;

const sizesOf = ({ deformationMax, deformationMin }: PeakHistory): number[] =>
  [...(deformationMax ?? []), ...(deformationMin ?? [])].flatMap((value) =>
    value === null ? [] : Math.abs(value),
  );

/** Gives the test of whether a history's deformation lies, throughout, far beyond any of these. */
export function liesBeyond(histories: PeakHistory[]): (history: PeakHistory) => boolean {
  const reaches = histories.map((it) => quantile(sizesOf(it), 1 - TAIL)).filter(Number.isFinite);
  return (history) => reaches.length > 0 && quantile(sizesOf(history), TAIL) > FAR * Math.max(...reaches);
}
