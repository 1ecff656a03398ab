/** JSON has null for NaN, and a typed array would make a true 0 of it. */
export const readingsOf = (values: ArrayLike<number>): Float64Array =>
  ArrayBuffer.isView(values)
    ? Float64Array.from(values)
    : Float64Array.from(values, (value) => value ?? Number.NaN);
