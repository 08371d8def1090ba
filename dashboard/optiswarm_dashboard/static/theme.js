// Light or dark: the system's choice until the user makes one.

const NAME = "optiswarm-theme";
const system = matchMedia("(prefers-color-scheme: dark)");
const changes = new EventTarget();

function apply() {
  document.documentElement.dataset.theme = localStorage.getItem(NAME) ?? (system.matches ? "dark" : "light");
  changes.dispatchEvent(new Event("change"));
}

// A canvas cannot read a CSS variable.
export function colour(name) {
  const probe = document.body.appendChild(document.createElement("span"));
  probe.style.color = `var(--${name})`;
  const found = getComputedStyle(probe).color;
  probe.remove();
  return found;
}

// Calls `draw` now, and whenever the node's width or the theme changes.
export function keepDrawn(node, draw, signal) {
  let width;
  const observer = new ResizeObserver(() => {
    if (node.clientWidth && width !== node.clientWidth) requestAnimationFrame(draw);
    width = node.clientWidth;
  });
  observer.observe(node);
  changes.addEventListener("change", draw, { signal });
  signal.addEventListener("abort", () => observer.disconnect());
}

document.getElementById("theme").onclick = () => {
  localStorage.setItem(NAME, document.documentElement.dataset.theme === "dark" ? "light" : "dark");
  apply();
};
system.onchange = apply;
apply();
