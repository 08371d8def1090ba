"""Random models whose true optimum can be found by trying every point, or every point of a fine grid."""

import itertools

import numpy as np

from optiswarm.engine.core.scores import violations
from optiswarm.engine.numerics.random import new_rng
from tests.engine.methods.solving import plan_of, variable

LINEAR = ["{k}*{a}", "{k}*{a}", "{k}*({a} - {b})"]
KINKED = [
    *LINEAR, "{k}*abs({a} - {k})", "{k}*max({a}, {k}*{b})", "{k}*min({a}, {b}, {k})", "if({a} > {b}, {k}, {k}*{a})",
    "{k}*floor({a}/{p})", "{k}*ceil({a}*{p})", "{k}*({a} == {b})", "{k}*sign({a} - {b})", "{k}*mod({a}, {p})",
    "{k}*({a} <= {k} and {b} > 0)",
]  # fmt: skip
CURVED = [
    *KINKED, "{k}*{a}*{b}", "{k}*({a} - {k})^2", "{k}*{a}^3", "{k}*sin({k}*{a})", "{k}*exp({a}/{p})", "{k}/({a} + {k})",
    "{k}*sqrt({a} + {p})", "{k}*ln({a} + {b} + {p})", "{k}*tanh({a})", "{k}*{p}^{a}", "{k}*hypot({a}, {b})",
    "if({a} > 0, ln({a}), {k})", "-9*exp(-1e4*({a} - {k})^2)",
]  # fmt: skip


def random_problem(rng, terms, reals=0, extreme=False):
    """With `extreme`, each formula is scaled by a power of ten, and so is each real variable."""
    units = 10.0 ** rng.integers(-9, 10, reals) if extreme else np.ones(reals)
    variables = [variable(f"r{j}", -3 * unit, 4 * unit) for j, unit in enumerate(units.tolist())]
    names = [f"(r{j}/{unit!r})" for j, unit in enumerate(units.tolist())]
    for j in range((4, 2, 0)[reals]):
        kinds = [
            variable(f"n{j}", -2, 4, type="integer"),
            variable(f"n{j}", type="binary"),
            variable(f"n{j}", values=[-1.5, 0.1, 0.2, 3.0]),
        ]
        variables.append(kinds[rng.integers(3)])
        names.append(f"n{j}")

    def number():
        return round(float(rng.uniform(-3, 3)), int(rng.integers(3))) or 1.0

    def formula(count):
        text = " + ".join(rng.choice(terms, count))
        fills = {"k": lambda: f"({number()})", "p": lambda: str(abs(number()) + 1)}
        for key, fill in (fills | dict.fromkeys("ab", lambda: str(rng.choice(names)))).items():
            while f"{{{key}}}" in text:
                text = text.replace(f"{{{key}}}", fill(), 1)
        return text

    def scale():
        return f"1e{rng.integers(-14, 15)}" if extreme else "1"

    def constraint():
        factor, symbol = scale(), rng.choice(["<=", ">=", "<", ">"] + ([] if reals else ["=="]))
        return f"{factor}*({formula(2)}) {symbol} {factor}*{number()}"

    goal = str(rng.choice(["minimize", "maximize"]))
    constraints = {f"c{k}": constraint() for k in range(rng.integers(4))}
    return {"variables": variables, goal: f"{scale()}*({formula(4)})", "constraints": constraints, "tolerance": 0}


def every_point(problem):
    """The value to minimise and the constraints that are broken, at each point where all is defined."""
    built = plan_of(problem).problem
    reals = int((~built.space.stepped).sum())
    axes = [
        each.values
        or (
            np.arange(each.lower, each.upper + 1)
            if each.integer
            else np.linspace(each.lower, each.upper, (0, 1401, 281)[reals])
        )
        for each in built.space.variables
    ]
    values, constraints = built.evaluator()(np.array(list(itertools.product(*axes)), float), new_rng(0))
    is_defined = np.isfinite(values + violations(constraints))
    return (-values if built.maximize else values)[is_defined], built.reported(constraints)[is_defined] > 0
