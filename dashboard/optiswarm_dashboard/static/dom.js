// Elements from data. Text only ever becomes a text node, so nobody's label can become markup.

export function element(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag || "div");
  if (classes.length) node.className = classes.join(" ");
  const properties = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(properties)) {
    if (value === undefined) continue;
    if (name.startsWith("aria-") || name === "role") node.setAttribute(name, value);
    else node[name] = value;
  }
  return fill(node, rest);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

// Redraws only on a change, so that live updates leave the focus, a selection and the scroll alone.
export function refill(node, ...children) {
  const fresh = fill(node.cloneNode(), children);
  if (fresh.isEqualNode(node)) return;
  const scrolls = [...node.querySelectorAll(".scroll")].map((each) => [each.scrollLeft, each.scrollTop]);
  const focusable = () => [...node.querySelectorAll("a, button, input, [tabindex]")];
  const keyOf = (each) => `${each.tagName} ${each.href ?? each.value ?? each.ariaLabel}`;
  const focused = node.contains(document.activeElement) && keyOf(document.activeElement);
  node.replaceChildren(...fresh.childNodes);
  node.querySelectorAll(".scroll").forEach((each, k) => each.scrollTo(...(scrolls[k] ?? [0, 0])));
  focusable()
    .find((each) => keyOf(each) === focused)
    ?.focus({ preventScroll: true });
}

let lastId = 0;
export const newId = () => `control-${++lastId}`;
