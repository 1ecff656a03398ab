export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export const mean = (values: ArrayLike<number>): number => sum(values) / values.length;

/** With n − 1 degrees of freedom. */
export function standardDeviation(values: number[]): number {
  const middle = mean(values);
  return Math.sqrt(sum(values.map((value) => (value - middle) ** 2)) / (values.length - 1));
}

/** Parts of up to this many values are simply sorted. */
const SORTED_WHOLE = 32;

/** Puts places `first` to `last` as a sort would, by Hoare's selection. A baseline's fit asks for many quantiles. */
function sortAround(values: Float64Array, first: number, last: number): void {
  let low = 0;
  let high = values.length - 1;
  // NaN has no order, and a bad run of pivots must not make this quadratic.
  for (let rounds = values.includes(NaN) ? 0 : 40; rounds > 0 && high - low > SORTED_WHOLE; rounds--) {
    const pivot = values[(low + high) >> 1];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const swapped = values[i];
      values[i++] = values[j];
      values[j--] = swapped;
    }
    if (last <= j) high = j;
    else if (first >= i) low = i;
    else break;
  }
  values.subarray(low, high + 1).sort();
}

/** Linear between the order statistics; NaN for no values. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = new Float64Array(values);
  const at = share * (sorted.length - 1);
  const below = Math.floor(at);
  sortAround(sorted, below, Math.ceil(at));
  return sorted[below] + (at - below) * (sorted[Math.ceil(at)] - sorted[below]);
}

export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);

export type Weighted = [value: number, weight: number];

/** NaN for no values. */
export function weightedMedian(values: Weighted[]): number {
  let left = sum(values.map(([, weight]) => weight)) / 2;
  for (const [value, weight] of values.toSorted(([a], [b]) => a - b)) {
    left -= weight;
    if (left <= 0) return value;
  }
  return Number.NaN;
}

export const clamp = (value: number, low: number, high: number): number =>
  Math.min(high, Math.max(low, value));

export interface Line {
  intercept: number;
  slope: number;
  correlation: number;
  /** The residuals' standard deviation, with n − 2 degrees of freedom. */
  scatter: number;
  meanX: number;
  /** Σ(x − x̄)² */
  spreadX: number;
}

/** Least squares of y on x. */
export function fitLine(x: ArrayLike<number>, y: ArrayLike<number>): Line {
  const [meanX, meanY] = [mean(x), mean(y)];
  let [xx, xy, yy] = [0, 0, 0];
  for (let i = 0; i < x.length; i++) {
    xx += (x[i] - meanX) ** 2;
    xy += (x[i] - meanX) * (y[i] - meanY);
    yy += (y[i] - meanY) ** 2;
  }
  const slope = xy / xx;
  return {
    intercept: meanY - slope * meanX,
    slope,
    correlation: xy / Math.sqrt(xx * yy),
    scatter: Math.sqrt(Math.max(0, yy - slope * xy) / (x.length - 2)),
    meanX,
    spreadX: xx,
  };
}

/** Weights that sum to 1, from their logarithms. */
export function fromLogWeights(logs: ArrayLike<number>): Float64Array {
  const weights = Float64Array.from(logs);
  let most = -Infinity;
  let total = 0;
  for (let i = 0; i < weights.length; i++) if (weights[i] > most) most = weights[i];
  for (let i = 0; i < weights.length; i++) {
    weights[i] = Math.exp(weights[i] - most);
    total += weights[i];
  }
  for (let i = 0; i < weights.length; i++) weights[i] /= total;
  return weights;
}
