// How a job's page differs for each kind of job.

import { builtInVariables, constraintNames, numberedVariables, ownVariables } from "./parts/problem_facts.js";
import { trialsView } from "./parts/trials.js";

const USUAL = {
  waiting: "The first result comes within a few seconds of a worker's start.",
  maximizes: false,
  isTimed: true, // the service knows how long its runs took
  isEditable: false, // in the form for a new job
  isOwn: true, // of one's own model the answer comes first, and of a benchmark the search
  isEstimate: false,
  hasLandscape: false,
  variables: () => [],
  constraints: () => [],
  panel: () => undefined, // (api, job, maximizes) => { node, update(job) }, shown below the rest
};

const EVALUATED = { isEditable: true, hasLandscape: true, constraints: constraintNames };

// Each is given the job's `spec.problem`.
const VIEWS = {
  "built-in": () => ({ ...EVALUATED, isOwn: false, variables: builtInVariables }),
  formulas: (problem) => ({ ...EVALUATED, maximizes: Boolean(problem.maximize), variables: ownVariables }),
  external: ({ external }) => ({
    waiting: "It waits for your evaluators to ask and tell.",
    maximizes: external.goal === "maximize",
    isEstimate: external.noisy,
    variables: ownVariables,
    panel: trialsView,
  }),
  uploaded: (problem) => ({
    // An imported problem is only a label, whatever the catalog has under that name.
    ...(problem.computed_by
      ? { maximizes: problem.goal === "maximize", isOwn: false, variables: numberedVariables }
      : VIEWS[problem.variables ? "formulas" : "built-in"](problem)),
    waiting: "It waits for the caller to upload its runs.",
    isTimed: false,
    isEditable: false,
  }),
};

export const viewOf = ({ kind, spec }) => ({ ...USUAL, ...VIEWS[kind]?.(spec.problem) });
