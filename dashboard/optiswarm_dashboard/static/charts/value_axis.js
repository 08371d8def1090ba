// Places values on a linear or a logarithmic axis. On the latter, as in the service's plots, 0 lies one gap below
// the smallest magnitude and negative values mirror positive ones.

import { figure } from "../format.js";

export function valueAxis(values, scale) {
  let [least, most, lowest, highest] = [Infinity, 0, Infinity, -Infinity];
  for (const value of values) {
    if (value) [least, most] = [Math.min(least, Math.abs(value)), Math.max(most, Math.abs(value))];
    [lowest, highest] = [Math.min(lowest, value), Math.max(highest, value)];
  }
  if (!most || scale === "linear" || (scale !== "log" && (most / least <= 100 || lowest < 0))) {
    // Charts stumble over ranges near the ends of a double, so the unit follows the values.
    const unit = most ? 10 ** Math.max(Math.floor(Math.log10(most)), -300) : 1;
    return { place: (value) => value / unit, label: (place) => figure(place * unit, 9) };
  }
  const [first, last] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  const step = [1, 2, 5, 10, 20, 50, 100].find((each) => (last - first) / each <= (lowest < 0 && highest > 0 ? 4 : 8));
  const origin = Math.floor(first / step) * step - step;
  const place = (value) => (value ? Math.sign(value) * (Math.log10(Math.abs(value)) - origin) : 0);
  function label(at) {
    const [sign, exponent] = [at < 0 ? "-" : "", Math.abs(at) + origin];
    return at ? sign + (Math.abs(exponent) > 3 ? `1e${exponent}` : figure(10 ** exponent)) : "0";
  }
  const [low, high] = [Math.floor(place(lowest) / step), Math.ceil(place(highest) / step)];
  const ticks = Array.from({ length: Math.max(high - low, 1) + 1 }, (_, k) => (low + k) * step);
  return { place, label, ticks };
}
