// The best design: its variables by name, and each constraint's slack.

import { element } from "../dom.js";
import { figure } from "../format.js";
import { table } from "./table.js";

// What a job's spec leaves to the catalog or to the formulas: each coordinate's name and bounds, and the constraints' names.
export async function describeProblem(api, problem, best) {
  const variables = problem.variables ? ownVariables(problem) : await builtInVariables(api, problem);
  if (problem.external || !best.constraints.length) return { variables, constraints: [] };
  const evaluated = await api.post("/v1/evaluations", { problem, points: [best.x] }).catch(() => ({}));
  return { variables, constraints: evaluated.constraint_names ?? [] };
}

function ownVariables(problem) {
  return problem.variables.flatMap((variable) => {
    const range = variable.values ? { lower: Math.min(...variable.values), upper: Math.max(...variable.values) } : {};
    const names = variable.size
      ? Array.from({ length: variable.size }, (_, k) => `${variable.name}[${k}]`)
      : [variable.name];
    return names.map((name) => ({ ...variable, ...range, name }));
  });
}

async function builtInVariables(api, problem) {
  const { variables, dimension } = await api.get(`/v1/problems/${problem.name}`, { dimension: problem.dimension });
  const bounds = Array.isArray(problem.bounds?.[0]) ? problem.bounds : Array(dimension).fill(problem.bounds);
  return variables.map((variable, j) =>
    bounds[j] ? { ...variable, lower: bounds[j][0], upper: bounds[j][1] } : variable,
  );
}

export function designTables({ variables, constraints }, best) {
  const exact = (value, digits) => element("span", { title: String(value) }, figure(value, digits));
  const design = table(
    "Variables",
    [
      { title: "Variable", cell: ({ name, unit }) => [name, unit && element("span.muted", ` (${unit})`)] },
      { title: "Value", number: true, cell: ({ value }) => exact(value, 8) },
      {
        title: "Bounds",
        number: true,
        cell: ({ lower, upper }) => element("span.muted", `${figure(lower, 9)} to ${figure(upper, 9)}`),
      },
    ],
    variables.map((variable, j) => ({ ...variable, value: best.x[j] })),
    { short: true },
  );
  const slacks = table(
    "Constraints",
    [
      { title: "Constraint", wrap: true, cell: ({ name }) => name },
      { title: "Slack", number: true, cell: ({ slack }) => exact(slack, 3) },
      {
        title: "State",
        number: true,
        cell: ({ slack }) => (slack >= 0 ? element("span.good", "holds") : element("b.bad", "violated")),
      },
    ],
    best.constraints.map((value, k) => ({ name: constraints[k] ?? `constraint ${k}`, slack: 0 - value })),
    { short: true },
  );
  return [design, best.constraints.length > 0 && slacks];
}
