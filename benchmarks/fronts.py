"""The hypervolume of 100 points after 10,000 evaluations against pymoo's, and the speed of `nsga2` against pygmo's.

python -m benchmarks.fronts [quality | nsga2 | speed] [--half design | held-out] [--seeds 3] [--parallel 500 [--fill]]

With --parallel the points go through ask and tell, that many at a time. Problems with an equality are then left out,
since ask and tell has no equalities. pymoo's results are read from fronts_peers.csv.
"""

import argparse
import csv
import time
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from benchmarks.fronts_peers import EVALUATIONS, POINTS, SEEDS, TABLE, quality
from benchmarks.fronts_problems import CASES, DESIGN, HELD_OUT
from optiswarm.config.limits import Limits
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.algorithms.several.counterparts import for_several_objectives
from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.core.stops import Stop
from optiswarm.engine.methods.choice import open_external_run, open_run
from optiswarm.engine.methods.search.front import FrontSearch
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.tuning.terms import key_of
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.problems.trade_off import Objective, TradeOff
from optiswarm.requests.job import JobSpec

HALVES = {"all": CASES, "design": DESIGN, "held-out": HELD_OUT}


@dataclass
class Peers:
    """One problem's rows of the table: the corners that scale it, and each peer's hypervolumes."""

    ideal: np.ndarray
    nadir: np.ndarray
    final: dict = field(default_factory=lambda: defaultdict(list))
    best_of_all: dict = field(default_factory=lambda: defaultdict(list))


def stored():
    found = {}
    with TABLE.open() as file:
        for row in csv.DictReader(file):
            corners = (np.array(row[name].split(), float) for name in ("ideal", "nadir"))
            peers = found.setdefault(row["problem"], Peers(*corners))
            peers.final[row["peer"]].append(float(row["final_population"]))
            peers.best_of_all[row["peer"]].append(float(row["best_of_all"]))
    return found


def accepted(request):
    return JobSpec.model_validate(JobSpec.model_validate(request).accept(Limits()).spec)


def searched(case, name, seed):
    """The front of a run that sees only values, and is not told the reference point."""
    objectives, constraints = case.sizes
    bounds = enumerate(zip(case.lower.tolist(), case.upper.tolist(), strict=True))
    problem = Problem(
        Space([Variable(lower, upper, integer=j < case.integers) for j, (lower, upper) in bounds]),
        lambda: lambda points, _: case.evaluate(points),
        tuple(f"g{k}" for k in range(constraints - len(case.equalities))),
        maximize=True,
        equalities=case.equalities,
        trade_off=TradeOff(tuple(Objective(f"f{k}", False) for k in range(objectives))),
    )
    algorithm = ALGORITHMS.find(name)
    population = for_several_objectives(algorithm).default_population(len(case.lower))
    plan = Plan(problem, algorithm, algorithm.about.parameters(), population, Stop(evaluations=EVALUATIONS))
    run = FrontSearch(plan, seed)
    run.advance()
    return run.front.values


def asked_and_told(case, name, seed, parallel, fill=False):
    """Each round takes what one ask for `parallel` trials gives, or asks on to `fill` them, and then tells them all."""
    objectives, constraints = case.sizes
    variables = [
        {"name": f"x{j}", "type": "integer" if j < case.integers else "real", "lower": lower, "upper": upper}
        for j, (lower, upper) in enumerate(zip(case.lower.tolist(), case.upper.tolist(), strict=True))
    ]
    external = {"goals": ["minimize"] * objectives, "constraints": constraints, "parallel": parallel}
    problem = {"variables": variables, "external": external}
    spec = accepted({"problem": problem, "algorithm": name, "stop": {"evaluations": EVALUATIONS}})
    run, memory, none = (
        open_external_run(spec.as_kind().plan, spec.as_kind().terms, seed),
        {},
        np.zeros((0, len(variables))),
    )

    def ask(pending):
        return run.propose(pending, parallel - len(pending), lambda points: [memory.get(key_of(x)) for x in points])

    while run.stop_reason is None:
        points = ask(none)
        while fill and len(points) < parallel and len(more := ask(points)):
            points = np.vstack((points, more))
        results = np.hstack(case.evaluate(points))
        results[~np.isfinite(results).all(axis=1)] = np.nan
        memory.update(zip(map(key_of, points), results, strict=True))
        run.take(points, results)
    return run.report().front.values


def best_median(volumes, among=None):
    return max(np.median(each) for peer, each in volumes.items() if among in (None, peer))


def compare(name, cases, seeds, parallel=None, fill=False, peer=None):
    """Against one peer, or else the better. Each gets its final population, and the best 100 of all its points."""
    table, rows = stored(), []
    print(f"| problem | `{name}` | against the final population | against the best of all |\n|---|---|---|---|")
    for title, build in cases.items():
        case, peers = build(), table[title]
        if parallel and case.equalities:
            continue
        run = partial(asked_and_told, parallel=parallel, fill=fill) if parallel else searched
        ours = np.median([quality(run(case, name, seed), peers.ideal, peers.nadir) for seed in range(seeds)])
        theirs = best_median(peers.final, peer), best_median(peers.best_of_all, peer)
        rows.append([ours / each if each else np.inf if ours else 1.0 for each in theirs])
        print(f"| {title} | {ours:.4f} | {rows[-1][0]:.4f} | {rows[-1][1]:.4f} |", flush=True)
    for side, ratios in zip(("final population", "best of all"), np.transpose(rows), strict=True):
        print(
            f"Against the {side}: level or ahead on {(ratios >= 1).sum()} of {len(ratios)}, below 0.98 on "
            f"{(ratios < 0.98).sum()}; least {ratios.min():.3f}, median {np.median(ratios):.3f}."
        )


def speed(evaluations=25_000, turns=9):
    import pygmo

    request = {"problem": {"name": "zdt1", "dimension": 30}, "algorithm": {"name": "nsga2", "population": POINTS}}
    plan = accepted(request | {"stop": {"evaluations": evaluations}}).as_kind().plan

    def ours(seed):
        open_run(plan, seed).advance()

    def theirs(seed):
        population = pygmo.population(pygmo.zdt(1, 30), POINTS, seed=seed)
        pygmo.algorithm(pygmo.nsga2(gen=evaluations // POINTS - 1, seed=seed)).evolve(population)

    def seconds(run, seed):
        began = time.process_time()
        run(seed)
        return time.process_time() - began

    ours(0)
    own, peer = np.median([[seconds(ours, seed), seconds(theirs, seed)] for seed in range(turns)], axis=0)
    print(f"ZDT1, {evaluations:,} evaluations: {own:.3f} CPU s, pygmo {peer:.3f}: {peer / own:.1f} times as fast.")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", nargs="?", choices=["quality", "nsga2", "speed"])
    parser.add_argument("--half", choices=HALVES, default="all")
    parser.add_argument("--seeds", type=int, default=SEEDS)
    parser.add_argument("--parallel", type=int)
    parser.add_argument("--fill", action="store_true", help="ask again until all parallel trials are out")
    options = parser.parse_args()
    np.seterr(all="ignore")  # some of pymoo's problems divide by zero at a bound
    if options.part in (None, "quality"):
        compare("auto", HALVES[options.half], options.seeds, options.parallel, options.fill)
    if options.part in (None, "nsga2"):
        compare("nsga2", HALVES[options.half], options.seeds, options.parallel, options.fill, peer="nsga2")
    if options.part in (None, "speed"):
        speed()


if __name__ == "__main__":
    main()
