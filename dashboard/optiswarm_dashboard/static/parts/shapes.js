// A result's numbers, lists and matrices, whose elements have labels or else indices.

export const isSingle = (value) => value === null || typeof value !== "object";

export const isMatrix = (value) => !isSingle(value) && !Object.values(value).every(isSingle);

export function elementsOf(value) {
  if (!isMatrix(value)) return Object.entries(value);
  return Object.entries(value).flatMap(([row, cells]) =>
    Object.entries(cells).map(([column, each]) => [`${row}, ${column}`, each]),
  );
}

// Every element, under a name such as ship[north, a].
export const flattened = (values) =>
  Object.entries(values).flatMap(([name, value]) =>
    isSingle(value) ? [[name, value]] : elementsOf(value).map(([at, each]) => [`${name}[${at}]`, each]),
  );

// With a result's `labels` in place of keys that say less.
export function relabelled(values = {}, labels = {}) {
  const better = (map, key) => (map && Object.hasOwn(map, key) ? map[key] : key);
  function eachOf(value, [map, ...rest]) {
    if (!map) return value;
    if (isSingle(value)) return better(map, value);
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [better(map, key), eachOf(each, rest)]));
  }
  const mapsOf = (name) => (Object.hasOwn(labels, name) ? labels[name] : []);
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, eachOf(value, mapsOf(name))]));
}
