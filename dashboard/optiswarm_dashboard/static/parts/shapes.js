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
