// A two-variable problem's landscape, with each run's best point on it.

import { element } from "../dom.js";
import { figure } from "../format.js";
import { colour, keepDrawn } from "../theme.js";

const SIDE = 100; // squared, the most points that the service evaluates at once by default
const BANDS = 18;
const RAMP = [
  [253, 231, 137],
  [110, 200, 135],
  [38, 145, 150],
  [52, 86, 142],
  [50, 30, 90],
]; // best to worst
const MARGIN = { left: 70, right: 12, top: 8, bottom: 42 };

function axisOf({ lower, upper, scale, type, values, name }) {
  const [to, from] = scale === "log" ? [Math.log, Math.exp] : [Number, Number];
  const at = (share) => Math.min(Math.max(from(to(lower) + share * (to(upper) - to(lower))), lower), upper);
  const excess = Math.log10(Math.max(-lower, upper) / (upper - lower)); // of digits that all ticks share
  const digits = 3 + (excess > 0 ? Math.min(Math.floor(excess), 12) : 0);
  const nearest = (x) => values.reduce((a, b) => (Math.abs(b - x) < Math.abs(a - x) ? b : a));
  const whole = (x) => Math.min(Math.max(Math.round(x), Math.ceil(lower)), Math.floor(upper));
  const allowed = values ? nearest : type === "integer" ? whole : Number;
  return {
    name,
    tick: (share) => figure(at(share), digits),
    sample: (k, side) => allowed(at((k + 0.5) / side)),
    share: (x) => (upper > lower ? (to(x) - to(lower)) / (to(upper) - to(lower)) : 0.5),
  };
}

async function evaluate(api, problem, axes, side) {
  const points = Array.from({ length: side * side }, (_, k) => [
    axes[0].sample(k % side, side),
    axes[1].sample(side - 1 - Math.floor(k / side), side),
  ]);
  try {
    return { side, ...(await api.post("/v1/evaluations", { problem, points })) };
  } catch (error) {
    if (side > 12 && [413, 422].includes(error.status)) return evaluate(api, problem, axes, Math.floor(side / 2)); // a lower limit
    throw error;
  }
}

// Colours follow the values' ranks, so that a steep wall does not flatten the valley.
function paint({ side, values, violations }, maximize) {
  const feasible = values.filter((value, k) => value !== null && violations[k] === 0);
  const sorted = Float64Array.from(feasible.length > side ? feasible : values.filter((value) => value !== null)).sort();
  const levels = Array.from(
    { length: BANDS - 1 },
    (_, k) => sorted[Math.floor(sorted.length * (maximize ? 1 - ((k + 1) / BANDS) ** 1.6 : ((k + 1) / BANDS) ** 1.6))],
  );
  const image = new ImageData(side, side);
  values.forEach((value, k) => {
    if (value === null) return;
    const at =
      (levels.filter((level) => (maximize ? value < level : value > level)).length / (BANDS - 1)) * (RAMP.length - 1);
    if (violations[k] !== 0) return image.data.set([128, 136, 150, 40 + 12 * at], 4 * k);
    const [low, high] = [RAMP[Math.floor(at)], RAMP[Math.ceil(at)]];
    image.data.set([...low.map((part, c) => part + (high[c] - part) * (at % 1)), 255], 4 * k);
  });
  return createImageBitmap(image);
}

export async function landscape(api, problem, variables, maximize) {
  const axes = variables.map(axisOf);
  const grid = await evaluate(api, problem, axes, SIDE);
  const picture = await paint(grid, maximize);
  const canvas = element("canvas.landscape", {
    role: "img",
    "aria-label": "The landscape, with each run's best point",
  });
  let [points, best] = [[], undefined];

  function draw() {
    const [full, ratio] = [canvas.clientWidth, devicePixelRatio];
    const [width, height] = [full - MARGIN.left - MARGIN.right, Math.min(full * 0.7, 380)];
    if (width <= 0) return;
    [canvas.width, canvas.height] = [full * ratio, (height + MARGIN.top + MARGIN.bottom) * ratio];
    const pen = canvas.getContext("2d");
    pen.setTransform(ratio, 0, 0, ratio, MARGIN.left * ratio, MARGIN.top * ratio);
    pen.imageSmoothingQuality = "high";
    pen.drawImage(picture, 0, 0, width, height);
    Object.assign(pen, { font: "12px system-ui, sans-serif", fillStyle: colour("muted"), textBaseline: "middle" });
    for (const share of [0, 0.25, 0.5, 0.75, 1]) {
      pen.textAlign = share === 1 ? "right" : "center";
      pen.fillText(axes[0].tick(share), share * width, height + 13);
      pen.textAlign = "right";
      pen.fillText(axes[1].tick(share), -6, (1 - share) * height);
    }
    pen.textAlign = "center";
    pen.fillText(axes[0].name, width / 2, height + 32);
    for (const x of best ? [...points, best] : points) {
      pen.beginPath();
      pen.arc(axes[0].share(x[0]) * width, (1 - axes[1].share(x[1])) * height, x === best ? 6 : 3.5, 0, 2 * Math.PI);
      Object.assign(pen, {
        fillStyle: x === best ? "#e5264a" : "#fff",
        strokeStyle: x === best ? "#fff" : "#182030",
        lineWidth: 1.5,
      });
      pen.fill();
      pen.stroke();
    }
    pen.rotate(-Math.PI / 2);
    pen.fillStyle = colour("muted");
    pen.fillText(axes[1].name, -height / 2, 7 - MARGIN.left);
  }

  keepDrawn(canvas, draw, api.signal);
  const faded = grid.violations.some(Boolean) ? " Grey parts break a constraint." : "";
  return {
    nodes: [
      canvas,
      element(
        "p.muted",
        `Yellow is best, by rank.${faded} Each run's best point is white, and the best of all is red.`,
      ),
    ],
    mark(...marks) {
      [points, best] = marks;
      draw();
    },
  };
}
