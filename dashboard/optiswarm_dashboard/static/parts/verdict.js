// How far a job's answer can be trusted, in words. optiswarm/wording/verdicts.py says the same on the command line.

import { count } from "../format.js";

const MOST_NAMES = 6;
const OF_FRONTS = {
  proven: "Proven optimal; no point of the front is missing",
  local: "Part of the front; no design near the compromise beats it",
  unknown: "Best found; not proven optimal",
};

// In a result of release 0.2.0, `proven` by tracing spoke only of the compromise.
const statusOf = (optimality) =>
  optimality?.status === "proven" && optimality.method === "tracing" ? "local" : optimality?.status;

function conflictOf(names) {
  if (names.length < 2) return names.length ? `${names[0]} cannot hold` : "the constraints cannot all hold";
  const more = `${count(names.length - MOST_NAMES + 1)} more`;
  const shown = names.length > MOST_NAMES ? [...names.slice(0, MOST_NAMES - 1), more] : names;
  return `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)} conflict`;
}

// Two digits, rounded up so that "within" stays true.
function percent(share) {
  const exact = Number(Math.max(100 * share, 1e-4).toPrecision(12));
  return exact.toLocaleString("en", { maximumSignificantDigits: 2, roundingMode: "ceil" });
}

// Null for a feasible answer that was not judged.
export function verdict({ optimality, best }) {
  const status = statusOf(optimality);
  if (status === "infeasible") return `No solution: ${conflictOf(optimality.conflict ?? [])}`;
  if (status === "unbounded")
    return "Unbounded: the objective improves without limit, so a bound or a constraint is missing";
  if (!best.feasible) return "No feasible point found, though one may exist";
  if (!optimality) return null;
  if (best.values) return OF_FRONTS[status];
  if (status === "proven") return "Proven optimal";
  if (typeof optimality.gap === "number") return `Best found; within ${percent(optimality.gap)}% of the bound`;
  return status === "local" ? "Locally optimal; a better answer may lie elsewhere" : "Best found; not proven optimal";
}

export function shortVerdict({ optimality, best }) {
  if (["infeasible", "unbounded"].includes(optimality?.status)) return optimality.status;
  if (!best.feasible) return "no feasible point";
  return statusOf(optimality) === "proven" ? "proven optimal" : "best found";
}

// Whether the best point is only where the search ended.
export const hasNoAnswer = (result) => !["proven optimal", "best found"].includes(shortVerdict(result));
