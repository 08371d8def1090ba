// Variants of one model, side by side.

import { element, refill } from "../dom.js";
import { labelOf } from "../format.js";
import { textField } from "../forms/controls.js";
import { exact, longTable, MOST_ROWS } from "./long_table.js";
import { flattened, relabelled } from "./shapes.js";
import { card } from "./states.js";
import { hasNoAnswer, shortVerdict } from "./verdict.js";

// Whether they solve different problems of the user's own that have a variable in common.
export function areVariants(jobs) {
  const problems = jobs.map(({ spec }) => ({ ...spec.problem, label: null }));
  const isShared = ({ name }) => problems.every(({ variables }) => variables?.some((each) => each.name === name));
  return new Set(problems.map((each) => JSON.stringify(each))).size > 1 && problems[0].variables?.some(isShared);
}

function outcomeOf({ status, result }) {
  if (status !== "succeeded") return status;
  return element(hasNoAnswer(result) ? "b.bad" : "span", shortVerdict(result));
}

function sideBySide(jobs, search) {
  const bests = jobs.map(({ result }) => (result && !hasNoAnswer(result) ? result.best : undefined));
  const designs = bests.map((best) => new Map(flattened(relabelled(best?.variables, best?.labels))));
  const first = designs.find((design) => design.size);
  const differs = (name, k) => Boolean(bests[k]) && designs[k].get(name) !== first.get(name);
  const rows = [...new Set(designs.flatMap((design) => [...design.keys()]))].map((name) => ({
    name,
    rank: jobs.some((_, k) => differs(name, k)) ? 0 : first.get(name) ? 1 : 2,
    cell: (k) => element(differs(name, k) ? "b" : "span", exact(designs[k].get(name))),
  }));
  const top = [
    { name: "Outcome", rank: -1, cell: (k) => outcomeOf(jobs[k]) },
    jobs.some((job) => !job.objectives) && {
      name: "Objective",
      rank: -1,
      cell: (k) => exact(jobs[k].objectives ? null : bests[k]?.value, 9),
    },
    // Hypervolumes are left out, since each has its own reference point.
    ...[...new Set(jobs.flatMap((job) => job.objectives?.map(({ name }) => name) ?? []))].map((name) => ({
      name: `Compromise's ${name}`,
      rank: -1,
      cell: (k) => exact(bests[k]?.values?.[jobs[k].objectives.findIndex((each) => each.name === name)], 9),
    })),
  ].filter(Boolean);
  const titles = jobs.map(({ spec }) => spec.name ?? labelOf(spec.problem));
  const isShared = (title) => titles.indexOf(title) !== titles.lastIndexOf(title);
  const columns = jobs.map(({ id }, k) => ({
    title: element("a", { href: `#/jobs/${id}` }, titles[k], isShared(titles[k]) && element("small.mono", id)),
    number: true,
    cell: (row) => row.cell(k),
  }));
  const names = { title: element("span.unseen", "Variable"), wrap: true, cell: (row) => row.name };
  const order = { rank: (row) => row.rank, first: "those that differ" };
  return { size: rows.length, shown: longTable("Side by side", [names, ...columns], [...top, ...rows], search, order) };
}

export function whatIfView() {
  const [search, body] = [textField("Search by name or label"), element(".stack")];
  const note = element("p.muted", "A variable is bold where it differs from the first answer.");
  let jobs;

  function draw() {
    const { size, shown } = sideBySide(jobs, search.text() ?? "");
    search.node.hidden = size <= MOST_ROWS / 10;
    refill(body, shown ?? element("p.muted", "Nothing has that name or label."));
  }

  search.control.oninput = draw;
  return { node: card("Side by side", [], search.node, body, note), update: (now) => ((jobs = now), draw()) };
}
