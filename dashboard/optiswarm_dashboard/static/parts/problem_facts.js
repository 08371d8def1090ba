// What a job's result leaves to its spec or to the catalog: bounds, units, and an old result's constraint names.

// Each gives the single variables and the elements of short plain lists. A bound that is unknown is undefined.
export const numberedVariables = (api, problem, best) => best.x.map((_, j) => ({ name: `x${j + 1}`, read: (now) => now.x[j] }));

export async function constraintNames(api, problem, best) {
  if (best.constraint_report || !best.constraints.length) return [];
  const evaluated = await api.post("/v1/evaluations", { problem, points: [best.x] }).catch(() => ({}));
  return evaluated.constraint_names ?? [];
}

function rangeOf({ lower, upper, values, type }, k) {
  if (values) {
    const areNumbers = Array.isArray(values) && typeof values[0] === "number";
    return areNumbers ? { lower: Math.min(...values), upper: Math.max(...values) } : {};
  }
  const [least, most] = type === "binary" ? [0, 1] : [-Infinity, Infinity];
  const one = (given, absent) =>
    typeof given === "string" ? undefined : ((Array.isArray(given) ? given[k] : given) ?? absent);
  return { lower: one(lower, least), upper: one(upper, most), type: type === "binary" ? "integer" : type };
}

export function ownVariables(api, problem, best) {
  return problem.variables.flatMap((variable) => {
    const { name, size } = variable;
    if (!size) return { ...variable, ...rangeOf(variable), of: name, read: (now) => now.variables[name] };
    if (typeof size !== "number" || best.x.length > 1000) return [];
    return Array.from({ length: size }, (_, k) => ({
      ...variable,
      ...rangeOf(variable, k),
      name: `${name}[${k}]`,
      of: name,
      read: (now) => now.variables[name][k],
    }));
  });
}

export async function builtInVariables(api, problem) {
  const { variables, dimension } = await api.get(`/v1/problems/${problem.name}`, { dimension: problem.dimension, objectives: problem.objectives });
  const bounds = Array.isArray(problem.bounds?.[0]) ? problem.bounds : Array(dimension).fill(problem.bounds);
  return variables.map((variable, j) => ({
    ...variable,
    ...(bounds[j] && { lower: bounds[j][0], upper: bounds[j][1] }),
    read: (now) => now.x[j],
  }));
}
