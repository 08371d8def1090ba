import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import erf

from optiswarm.config.limits import Limits
from optiswarm.engine.problems.from_model import formula_problem
from optiswarm.inputs.errors import InputError
from optiswarm.kinds import formulas as formulas_kind
from optiswarm.requests.job import JobSpec
from tests.engine.modelling.building import POINT, build, value_of
from tests.engine.problems.instances import evaluate, instance, sample


@pytest.mark.parametrize(
    ("text", "expected"),
    {
        "-x^2": -9, "2*x^2": 18, "2^3^2": 512, "2**3**2": 512, "-2^-2": -0.25, "2^-x*8": 1, "x - y - 1": 4, "12/x/2": 2,
        "y^3": -8, "y^10": 1024, "x^0": 1, "x^0.5": math.sqrt(3), "--x": 3, "+x": 3, "y % 3": 1, "2*-x": -6,
        " x\n\t+ 1E-3 + .5 + 2.\r\n": 5.501, "1e\u22121": 0.1, "π": math.pi, "x \xd7 y \u2212 6 ÷ x": -8, "x\xa0·\xa0y": -6,
        "x² + y⁻¹": 8.5, "-x²": -9, "√(x + 1)": 2, "ln(e)": 1, "LOG(8, 2)": 3, "Sqrt(4) + COS(0)": 3, "cbrt(-27)": -3,
        "sum(w^2)": 21, "prod(w)": 8, "mean(w, 5)": 3, "min(w)": 1, "max(w)": 4, "max(1,5)": 5, "sum(max(w, x))": 10,
        "w[0] + w[-1]": 5, "w[len(w) - 2]": 2, "sum(w[1:] - w[:-1])": 3, "dot(w[::-1], [1, 10, 100])": 124, "w[1:][0]": 2,
        "w[x - 1]": 4, "sum([10, 20, 30, 40, 50][w])": 100, "norm([x, 4])": 5, "w[2:]": 4,
        "if(x > 0, 1, 2)": 1, "IF(y >= 0, sqrt(y), 7)": 7, "1 if y > 0 else 2 if x = 3 else 3": 2,
        "sum(where(1 < w <= 4, w, 0))": 6, "if(x != 3 or not y < 0, 1, 0)": 0, "(x > 0 and y < 0) * 5": 5,
    }.items(),
)  # fmt: skip
def test_a_formula_means_what_it_does_in_mathematics(text, expected):
    assert value_of(text) == pytest.approx(expected, rel=1e-15)


def test_a_callers_names_win_over_constants_and_functions():
    names = ["E", "I", "lambda", "\u03c3", "e", "pi", "sum", "\xb5"]
    problem = build(
        "E*I + lambda*\u03c3 + e*pi + sum(sum, \u03bc)", [{"name": n, "lower": 0, "upper": 9} for n in names]
    )
    assert evaluate(problem, [range(1, 9)])[0][0] == 2 + 12 + 30 + 15


def test_constants_data_and_definitions_in_any_order():
    fields = {"constants": {"k": 1}, "data": {"t": [1, 2, 3]}, "definitions": {"b": "sum(a) + t[k]", "a": "w*t"}}
    assert value_of("2*b", **fields) == 2 * (17 + 2)


@pytest.mark.parametrize(
    "text",
    ["1/(x-3)", "1/(1/(x-3))", "min(sqrt(y), 1)", "sqrt(y)^0", "exp(-exp(1000))", "atan(1e308*x)", "log(x-3)", "y^0.5",
     "if(sqrt(y) > 0, 1, 2)", "w[x]", "w[x/2]", "w[y]", "w[sqrt(y)]", "x % 0", "max([1, asin(x)])", "1/(1e308*10)"],
)  # fmt: skip
def test_an_undefined_step_makes_the_point_invalid(text):
    assert math.isnan(value_of(text))


def test_constraints_are_chains_lists_and_equalities():
    problem = build(constraints=["0 ≤ x + y <= 5", "w ≥ 2", "x = 2.5", "x < 3 and y > -3"], tolerance=0.125)
    limits = problem.reported(evaluate(problem, [POINT])[1])[0].tolist()
    assert limits == [-1, -4, 1, 0, -2, 0.375, 1e-300, -1]
    assert len(problem.constraints) == len(limits)


@pytest.mark.parametrize(
    ("text", "position", "advice"),
    [
        ("2x", 2, "2*x"), ("1,5", 2, "1.5"), ("x*(1,5)", 5, "1.5"), ("sqrt(1,5)", 1, "decimal point"), ("x(y+1)", 2, "x*("),
        ("1 000", 3, "without spaces"), ("xy", 1, "x*y"), ("x + z", 5, "x, y, w"), ("sqr(x)", 1, "'sqrt'"),
        ("sin x", 1, "sin(...)"), ("(x + 1", 7, "character 1"), ("x)", 2, "')'"), ("x +", 4, "the end"), ("", 1, "the end"),
        ("|x|", 1, "abs(x)"), ("x.real", 2, "without a prefix"), ("1e999", 1, "1.8e308"), ("w[3]", 2, "0 to 2"),
        ("x[0]", 2, "not a list"), ("w[2:1]", 2, "empty"), ("w[::0]", 2, "empty"), ("w[0.5]", 2, "whole"), ("w[:x]", 2, "whole"),
        ("w + w[1:]", 3, "2 and 3"), ("sum(x for i in w)", 7, "no loops"), ("x if y", 7, "'else'"),
        ("__import__('os')", 1, "Unknown function"), ("(" * 5000, 61, "60 levels"), ("-" * 5000 + "x", 61, "60 levels"),
    ],
    ids=lambda value: str(value)[:20],
)  # fmt: skip
def test_a_mistake_gets_its_position_and_advice(text, position, advice):
    with pytest.raises(InputError) as refusal:
        build(text)
    assert (refusal.value.pointer, refusal.value.position) == ("/minimize", position)
    assert advice in refusal.value.detail


@pytest.mark.parametrize(
    ("fields", "pointer", "advice"),
    [
        ({"minimize": "w^2"}, "/minimize", "sum("),
        ({"minimize": "x = y^2"}, "/minimize", "comparison"),
        ({"maximize": "x"}, "/minimize", "one of"),
        ({"constraints": ["x + y"]}, "/constraints/0", "<="),
        ({"constraints": ["x != y"]}, "/constraints/0", "abs("),
        ({"constraints": ["t <= x"], "data": {"t": [0] * 100_001}}, "/constraints/0", "100,000"),
        ({"definitions": {"a": "b", "b": "a"}}, "/definitions/a", "need each other"),
        ({"constants": {"x": 1}}, "/constants/x", "taken"),
        ({"constants": {"a b": 1}}, "/constants/a b", "letters"),
        ({"data": {"t": [1, "?"]}}, "/data/t/1", "number"),
        ({"minimize": "x+" * 30_000 + "x"}, "", "50,000"),
        ({"minimize": "sum(t" + "+t" * 999 + ")", "data": {"t": [0] * 10_000}}, "/minimize", "5,000,000"),
        (
            {"definitions": {f"d{k}": f"[d{k - 1}, d{k - 1}]" if k else "w" for k in range(60)}},
            "/definitions/d20",
            "5,000,000",
        ),
        ({"variables": [{"name": "x", "lower": 0, "upper": 1, "scale": "log"}]}, "/variables/0/lower", "above 0"),
        (
            {"variables": [{"name": "x", "lower": 0.2, "upper": 0.8, "type": "integer"}]},
            "/variables/0/lower",
            "no integer",
        ),
        ({"variables": [{"name": "x", "lower": 0, "upper": 1, "size": 10**12}]}, "/variables", "50,000"),
    ],
)
def test_a_problem_that_is_wrong_as_a_whole(fields, pointer, advice):
    with pytest.raises(InputError) as refusal:
        build(**fields)
    assert refusal.value.pointer == pointer
    assert advice in refusal.value.detail


def test_a_long_flat_formula_needs_no_deep_recursion():
    assert value_of("x" + "+x" * 9999) == 30_000


def test_log_scales_give_each_decade_an_equal_share_and_stay_in_bounds():
    variables = [
        {"name": n, "lower": 1, "upper": 1e4, "scale": "log", "type": t} for n, t in (("r", "real"), ("n", "integer"))
    ]
    space = build("r", variables).space
    points = space.decode(np.linspace(space.lower, space.upper, 4001).copy())
    assert points[[0, -1]].tolist() == [[1, 1], [1e4, 1e4]]
    assert points[::1000, 0] == pytest.approx([1, 10, 100, 1000, 1e4])
    assert space.decode(space.encode(points))[:, 1].tolist() == points[:, 1].tolist() == points[:, 1].round().tolist()


def test_the_spring_in_formulas_is_the_built_in_one_in_any_batch():
    spring = instance("spring")
    variables = [
        {"name": n, "lower": v.lower, "upper": v.upper} for n, v in zip("dDN", spring.space.variables, strict=True)
    ]
    written, points = build("(N + 2)*D*d^2", variables, constraints=["1 - D^3*N/(71785*d^4) <= 0"]), sample(spring, 150)
    values, limits = evaluate(written, points)
    np.testing.assert_allclose(values, evaluate(spring, points)[0], rtol=1e-15)
    np.testing.assert_allclose(limits[:, 0], evaluate(spring, points)[1][:, 0], rtol=1e-12)
    assert [evaluate(written, [point])[0][0] for point in points] == values.tolist()


POINTS = np.random.default_rng(0).uniform(-3, 3, (11, 5))
UNARY = {"-": np.negative, "abs": np.abs, "sqrt": np.sqrt, "exp": np.exp, "ln": np.log, "erf": erf}
UNARY |= {name: getattr(np, name) for name in "sin cos tan arcsin arccos arctan sinh cosh tanh log10 log2 cbrt".split()}
UNARY |= {name: getattr(np, name) for name in ("floor", "ceil", "round", "sign")}
BINARY = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, "%": np.mod}
PAIRS = {"min": np.minimum, "max": np.maximum, "atan2": np.arctan2, "hypot": np.hypot}
TOTALS = {"sum": np.sum, "prod": np.prod, "mean": np.mean, "min": np.min, "max": np.max}


def applied(text, function, *parts):
    """An expression is its text and its values, as (point, element). Each step is checked on the machine's own input."""
    with np.errstate(all="ignore"):
        expected = np.where(
            sum(values * 0 for _, values in parts) == 0, function(*(values for _, values in parts)), np.nan
        )
    return checked(text, expected)


def checked(text, expected):
    actual = np.column_stack([evaluate(build(f"[{text}][{k}]"), POINTS)[0] for k in range(expected.shape[1])])
    np.testing.assert_allclose(
        actual, np.where(np.isfinite(expected), expected, np.nan), rtol=1e-12, atol=1e-14, err_msg=text
    )
    return text, actual


def total(name, part):
    with np.errstate(all="ignore"):
        return checked(f"{name}({part[0]})", TOTALS[name](part[1], axis=1, keepdims=True))


def choice(test, then, otherwise):
    expected = np.where(np.isnan(test[1]), np.nan, np.where(test[1] > 1, then[1], otherwise[1]))
    return checked(f"if({test[0]} > 1, {then[0]}, {otherwise[0]})", expected)


def compounds(parts):
    names = st.sampled_from
    return st.one_of(
        st.builds(lambda f, a: applied(f"{f}({a[0]})", UNARY[f], a), names(list(UNARY)), parts),
        st.builds(
            lambda f, a, b: applied(f"(({a[0]}) {f} ({b[0]}))", BINARY[f], a, b), names(list(BINARY)), parts, parts
        ),
        st.builds(lambda f, a, b: applied(f"{f}({a[0]}, {b[0]})", PAIRS[f], a, b), names(list(PAIRS)), parts, parts),
        st.builds(total, names(list(TOTALS)), parts),
        st.builds(choice, parts, parts, parts),
    )


LEAVES = [("x", POINTS[:, :1]), ("y", POINTS[:, 1:2]), ("w", POINTS[:, 2:]), ("w[::-1]", POINTS[:, :1:-1])]
LEAVES += [(str(number), np.full((11, 1), float(number))) for number in (0, 2, 3, 0.5, 700)]


@settings(max_examples=300)
@given(st.recursive(st.sampled_from(LEAVES), compounds, max_leaves=8))
def test_generated_expressions_agree_with_numpy(expression):
    checked(*expression)


@settings(max_examples=300)
@given(
    st.lists(
        st.tuples(st.sampled_from(["+", "-", "*", "/", "**"]), st.sampled_from(["x", "-y", "1.5", "-2.0"])), max_size=5
    )
)
def test_precedence_is_pythons(terms):
    text = "x" + "".join(f" {symbol} {operand}" for symbol, operand in terms)
    try:
        with np.errstate(all="raise"):
            expected = eval(
                text.replace("1.5", "f(1.5)").replace("2.0", "f(2)"),
                {"x": np.float64(3), "y": np.float64(-2), "f": np.float64},
            )
    except FloatingPointError:
        return
    assert value_of(text) == pytest.approx(expected, rel=1e-12, abs=1e-14)


def test_a_request_compiles_its_formulas_once(monkeypatch):
    compiled = []
    monkeypatch.setattr(formulas_kind, "formula_problem", lambda *given: compiled.append(1) or formula_problem(*given))
    spec = JobSpec.model_validate({"problem": {"variables": [{"name": "once", "values": [1]}], "minimize": "once"}})
    assert JobSpec.model_validate(spec.accept(Limits()).spec).as_kind().plan
    assert len(compiled) == 1
