"""How far to trust an answer: the dashboard says what the command line says."""

from optiswarm.verdicts import short_verdict, verdict


def result(status=None, feasible=True, **more):
    return {"best": {"feasible": feasible}, "optimality": status and {"status": status, **more}}


WORDS = [
    (result(), None, "best found"),
    (result("proven", gap=0), "Proven optimal", "proven optimal"),
    (result("unknown", gap=0.02), "Best found; within 2% of the bound", "best found"),
    (result("unknown", gap=0.07), "Best found; within 7% of the bound", "best found"),
    (result("local", gap=0.012301), "Best found; within 1.3% of the bound", "best found"),
    (result("local", gap=12.31), "Best found; within 1,300% of the bound", "best found"),
    (result("unknown", gap=0.0), "Best found; within 0.0001% of the bound", "best found"),
    (result("local", gap=None), "Locally optimal; a better answer may lie elsewhere", "best found"),
    (result("unknown"), "Best found; not proven optimal", "best found"),
    (result("unknown", False, gap=0.1), "No feasible point found, though one may exist", "no feasible point"),
    (result(None, False), "No feasible point found, though one may exist", "no feasible point"),
    (result("infeasible", False, conflict=None), "No solution: the constraints cannot all hold", "infeasible"),
    (result("infeasible", False, conflict=["a"]), "No solution: a cannot hold", "infeasible"),
    (result("infeasible", False, conflict=[*"ab"]), "No solution: a and b conflict", "infeasible"),
    (
        result("infeasible", False, conflict=[*"abcdefg"]),
        "No solution: a, b, c, d, e and 2 more conflict",
        "infeasible",
    ),
    (
        result("unbounded"),
        "Unbounded: the objective improves without limit, so a bound or a constraint is missing",
        "unbounded",
    ),
]


def test_both_use_the_same_words(page):
    results, expected = [each for each, *_ in WORDS], [words for _, *words in WORDS]
    assert [[verdict(each), short_verdict(each)] for each in results] == expected
    page.goto("/")
    script = """async (results) => {
        const { verdict, shortVerdict } = await import("/dashboard/parts/verdict.js");
        return results.map((each) => [verdict(each), shortVerdict(each)]);
    }"""
    assert page.evaluate(script, results) == expected
