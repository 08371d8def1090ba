"""Small models with tables, whose answers are known."""

PARTS = "part,profit,hours,wood\nchair,45,10,5\ntable,80,15,20\n"
# Both constraints bind at 24 chairs and 14 tables, for 2,200. An hour more is worth 4, and a unit of wood 1.
WORKSHOP = {
    "tables": {"parts": PARTS},
    "variables": [{"name": "make", "size": "parts", "type": "integer", "lower": 0, "upper": 50}],
    "maximize": "sum(parts.profit * make)",
    "constraints": {"labour": "sum(parts.hours * make) <= 450", "wood": "sum(parts.wood * make) <= 400"},
    "definitions": {"pieces": "sum(make)"},
}
# With 300 hours, 20 tables are best, for 1,600.
SHORT_WEEK = WORKSHOP | {"constraints": WORKSHOP["constraints"] | {"labour": "sum(parts.hours * make) <= 300"}}
OVERBOOKED = WORKSHOP | {"constraints": WORKSHOP["constraints"] | {"orders": 'make["chair"] >= 46'}}


def at_a_point(problem, point):
    """A job whose result is the given point."""
    return {"problem": problem, "start": [point], "stop": {"evaluations": 1}}


def shipping(side):
    """A job whose result is a labelled matrix with 1, 2, 3... on its diagonal and 0 elsewhere."""
    problem = {
        "tables": {name: "name\n" + "\n".join(f"{name[0]}{k}" for k in range(side)) for name in ("depots", "shops")},
        "variables": [{"name": "ship", "size": ["depots", "shops"], "lower": 0, "upper": side}],
        "minimize": "sum(ship)",
        "constraints": {"stock": f"sum(ship, axis=1) <= {side}"},
    }
    return at_a_point(problem, [(row + 1) * (row == column) for row in range(side) for column in range(side)])


IN_FRACTIONS = WORKSHOP | {"variables": [{"name": "make", "size": "parts", "lower": 0}]}
UNBOUNDED = IN_FRACTIONS | {"constraints": {"orders": "make >= 5"}}
# The line is 1.3 + 0.8 t. Its residuals are -0.3, 0.9, -0.9 and 0.3, so s^2 = 1.8 / 2, and the errors of the
# intercept and the slope are sqrt(0.9 * 0.7) and sqrt(0.9 / 5).
LINE = {
    "tables": {"seen": "t,y\n2,2\n0,1\n3,4\n1,3\n"},
    "variables": [{"name": "a"}, {"name": "b"}],
    "minimize": "sum((a + b * seen.t - seen.y)^2)",
}
LINE_ERRORS = {"a": 0.63**0.5, "b": 0.18**0.5}
