type Setting = [key: string, value: string | number | boolean];

const isBranch = (value: unknown): value is object => typeof value === "object" && value !== null;

/** Part of a rig as keys such as `channels.force.scale`. A list's items go by their ids, so that order does not count. */
export function flatKeys(value: unknown, key = ""): Setting[] {
  if (value === undefined || value === null) return [];
  if (!isBranch(value)) return [[key, value as Setting[1]]];
  const isList = Array.isArray(value);
  if (isList && !value.flat().some(isBranch))
    return value.length > 0 ? [[key, JSON.stringify(value).replaceAll(",", ", ")]] : [];
  const named = Object.entries(value).map(([name, item]) => [
    isList ? (item?.id ?? item?.channel ?? name) : name,
    item,
  ]);
  const areDistinct = new Set(named.map(([name]) => name)).size === named.length;
  return named.flatMap(([name, item], i) => flatKeys(item, `${key && `${key}.`}${areDistinct ? name : i}`));
}
