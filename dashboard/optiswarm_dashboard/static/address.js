// The page and its choices live after the # of the address, so that any view can be shared as a link.

export function search(query) {
  const pairs = Object.entries(query).flatMap(([name, value]) => [value].flat().map((each) => [name, each]));
  const text = String(new URLSearchParams(pairs.filter(([, value]) => value || value === 0 || value === false)));
  return text && `?${text}`;
}

export const link = (path, query = {}) => `#${path}${search(query)}`;

export function current() {
  const [, path, query] = location.hash.match(/^#?([^?]*)\??(.*)$/s);
  return { path: path || "/jobs", query: new URLSearchParams(query) };
}

// Notes a choice in the address without opening the page anew.
export function remember(changes) {
  const { path, query } = current();
  const kept = Object.fromEntries([...query.keys()].map((name) => [name, query.getAll(name)]));
  history.replaceState(null, "", link(path, { ...kept, ...changes }));
}
