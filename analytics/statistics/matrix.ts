export function dot(a: ArrayLike<number>, b: ArrayLike<number>, length = a.length): number {
  let total = 0;
  for (let i = 0; i < length; i++) total += a[i] * b[i];
  return total;
}

export const times = (rows: Float64Array[], vector: ArrayLike<number>): Float64Array =>
  Float64Array.from(rows, (row) => dot(row, vector));

export interface Inverse {
  rows: Float64Array[];
  lnDeterminant: number;
}

/**
 * Inverts a symmetric positive definite matrix by Cholesky's method. A forecast inverts dozens,
 * which a general library does several times more slowly.
 */
export function invert(size: number, entry: (row: number, column: number) => number): Inverse {
  const square = () => Array.from({ length: size }, () => new Float64Array(size));
  const [lower, columns, rows] = [square(), square(), square()];
  let lnDeterminant = 0;
  for (let i = 0; i < size; i++) {
    const row = lower[i];
    for (let j = 0; j < i; j++) row[j] = (entry(i, j) - dot(row, lower[j], j)) / lower[j][j];
    row[i] = Math.sqrt(entry(i, i) - dot(row, row, i));
    lnDeterminant += 2 * Math.log(row[i]);
  }
  // columns[j] is column j of the factor's inverse, which is zero above the diagonal.
  for (let j = 0; j < size; j++) {
    const column = columns[j];
    for (let i = j; i < size; i++) {
      const row = lower[i];
      let rest = i === j ? 1 : 0;
      for (let k = j; k < i; k++) rest -= row[k] * column[k];
      column[i] = rest / row[i];
    }
    for (let i = 0; i <= j; i++) {
      const other = columns[i];
      let total = 0;
      for (let k = j; k < size; k++) total += column[k] * other[k];
      rows[i][j] = rows[j][i] = total;
    }
  }
  return { rows, lnDeterminant };
}
