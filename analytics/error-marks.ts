/** What loggers write in place of a reading. The last is SCPI's. */
const ERROR_MARK = /^(9{3,}(\.9+)?|[67]999|3276[78]|65535|9\.91?e\+37)$/;

export const isErrorMark = (value: number, usual: number): boolean =>
  ERROR_MARK.test(String(Math.abs(value))) &&
  (Number.isNaN(usual) ? value < 0 || value >= 99_999 : Math.abs(value - usual) > Math.abs(value) / 2);

/** No error mark is smaller. */
const LEAST_MARK = 999;

/** The reading, or NaN for an error mark. `last` is the last good one. It is quick enough for every scan. */
export const unlessMark = (value: number, last: number): number =>
  Math.abs(value) >= LEAST_MARK && isErrorMark(value, last) ? Number.NaN : value;
