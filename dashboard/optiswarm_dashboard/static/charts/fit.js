// A least-squares fit: the data with the fitted curve, and the residuals beneath.

import { element, fill } from "../dom.js";
import { count, figure } from "../format.js";
import { colour, keepDrawn } from "../theme.js";
import uPlot from "../vendor/uplot.js";
import { valueAxis } from "./value_axis.js";

const AXIS_WIDTH = 76; // the same for both charts, so that their points line up

// In the order of x. Without one, the rows are counted from 1.
function sortedByX({ rows, x, observed, fitted, residuals }) {
  const places = x ?? rows.map((row) => row + 1);
  const order = [...places.keys()].sort((a, b) => places[a] - places[b]);
  return [places, observed, fitted, residuals].map((column) => order.map((k) => column[k]));
}

// The data and the fine grid on one axis. Between the data, the observed value is null.
function withCurve(xs, observed, fitted, { curve_x, curve_y }) {
  const ofData = new Set(xs);
  const between = (curve_x ?? []).map((x, k) => [x, null, curve_y[k]]).filter(([x]) => !ofData.has(x));
  const points = [...xs.map((x, k) => [x, observed[k], fitted[k]]), ...between].sort((a, b) => a[0] - b[0]);
  return [0, 1, 2].map((column) => points.map((point) => point[column]));
}

function chart(node, height, [xName, xs], lines) {
  const isNumber = (value) => value !== null;
  const withData = [...xs.keys()].filter((k) => isNumber(lines[0].values[k]));
  const gap = (one, other) => Math.abs(xs[one] - xs[other]);
  const nearest = (_, __, at) => withData.reduce((a, b) => (gap(b, at) < gap(a, at) ? b : a));
  const across = valueAxis(xs, "linear");
  const up = valueAxis(lines.flatMap((line) => line.values).filter(isNumber), "linear");
  const look = { stroke: colour("muted"), grid: { stroke: colour("line"), width: 1 }, ticks: { show: false } };
  const padded = (_, least, most) => [least - (most - least || 1) / 50, most + (most - least || 1) / 50];
  const shown = (values) => (_, __, ___, at) => figure(values[at]);
  return new uPlot(
    {
      width: node.clientWidth,
      height,
      padding: [10, 18, 0, 0],
      cursor: { drag: { x: false }, y: false, dataIdx: nearest },
      scales: { x: { time: false, range: padded } },
      axes: [
        { ...look, size: 32, space: 80, values: (_, ticks) => ticks.map(across.label) },
        { ...look, size: AXIS_WIDTH, values: (_, ticks) => ticks.map(up.label) },
      ],
      series: [
        { label: xName, value: shown(xs) },
        ...lines.map(({ values, ...line }) => ({ ...line, value: shown(values) })),
      ],
    },
    [xs.map(across.place), ...lines.map(({ values }) => values.map((each) => (each === null ? null : up.place(each))))],
    fill(node),
  );
}

export function fitCharts(fit, signal) {
  const [xs, observed, fitted, residuals] = sortedByX(fit);
  const [fineXs, fineObserved, fineFitted] = withCurve(xs, observed, fitted, fit);
  const xName = fit.x ? (fit.x_name ?? "x") : "row";
  const [curve, misses] = ["The data and the fitted curve", "The residuals"].map((label) =>
    element(".chart.low", { role: "img", "aria-label": `${label}, against ${xName}` }),
  );
  let plots = [];

  function draw() {
    if (!curve.clientWidth) return;
    const [stroke, size] = [colour("muted"), xs.length > 300 ? 3 : 6];
    const dots = { stroke, paths: () => null, points: { show: true, size, width: 0, fill: stroke, space: 0 } };
    const line = { stroke: colour("accent"), width: 2, pxAlign: 0, points: { show: false } };
    plots.forEach((plot) => plot.destroy());
    plots = [
      chart(
        curve,
        280,
        [xName, fineXs],
        [
          { label: "data", values: fineObserved, ...dots },
          { label: "fitted", values: fineFitted, ...line },
        ],
      ),
      chart(
        misses,
        160,
        [xName, xs],
        [
          { label: "residual", values: residuals, ...dots },
          { label: "zero", values: xs.map(() => 0), ...line, width: 1, class: "unseen" },
        ],
      ),
    ];
  }

  keepDrawn(curve, draw, signal);
  signal.addEventListener("abort", () => plots.forEach((plot) => plot.destroy()));
  const which = xs.length < fit.observations ? `${count(xs.length)} of the ` : "The ";
  const caption = `${which}${count(fit.observations)} observations. A pattern in the residuals is something that the model misses.`;
  return [curve, misses, element("p.muted", caption)];
}
