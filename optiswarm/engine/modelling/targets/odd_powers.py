"""Keeps odd powers of a base that can have either sign away from SCIP, which proves wrong optima with them.

Where branching has narrowed x from -2..2 to -1..2, a tangent to x^3 may hold only there. SCIP 10.0.2 has a sign wrong
in that test (`-childglb` in its expr_pow.c), and so applies the tangent everywhere. It also makes such powers itself,
by multiplying out products like x * (x + y)^2. So their factors are sealed in forms that it does not look into.
"""

from collections import defaultdict
from itertools import product

import numpy as np

from optiswarm.engine.modelling.targets.terms import Sum, Term, alone, weighted_all


def has_either_sign(a: Sum) -> bool:
    low, high = a.range
    return low < 0 < high


def could_make_odd_power(a: Sum, b: Sum) -> bool:
    """If they were multiplied out. Which variables they hold is no guide, since presolving merges variables."""
    return _degree(a) + _degree(b) > 2 and (_holds_either_sign(a) or _holds_either_sign(b))


def multiplied_out(a: Sum, b: Sum) -> tuple[Term, dict[float, float]] | None:
    """Their column and the weight of each power in their product, if both are polynomials in that one alone.

    Its powers can be sealed one by one, which leaves SCIP far better bounds than sealed factors do.
    """
    first, second = ([_monomial(term, weight) for term, weight in each.terms.items()] for each in (a, b))
    column, weights = first[0][0], defaultdict[float, float](float)
    if column.kind != "column" or any(base is not column for base, _, _ in (*first, *second)):
        return None
    for (_, p, k), (_, q, m) in product([(column, 0.0, a.constant), *first], [(column, 0.0, b.constant), *second]):
        weights[p + q] += k * m
    return column, {power: weight for power, weight in weights.items() if weight}


def _monomial(term: Term, weight: float) -> tuple[Term, float, float]:
    """Its base, exponent and weight."""
    if term.kind == "power" and _is_polynomial(term):
        (base, k), *others = term.operands[0].terms.items()
        if not (others or term.operands[0].constant):
            return base, term.exponent, weight * float(np.power(k, term.exponent))
    return term, 1.0, weight


def sealed_factors(a: Sum, b: Sum) -> tuple[Sum, Sum]:
    return sealed(a, with_abs=_degree(b) < 2), sealed(b, with_abs=True)


def sealed(a: Sum, with_abs: bool = False) -> Sum:
    """The same number, in terms of the first degree.

    Unlike a column's row, `abs` adds nothing to the solver's tolerance. It serves for only one of two factors, because
    SCIP drops it when it is squared.
    """
    return weighted_all(((weight, alone(_sealed(term, with_abs))) for term, weight in a.terms.items()), a.constant)


def _sealed(term: Term, with_abs: bool) -> Term:
    own = alone(term)
    if _degree(own) < 2:
        return term
    if with_abs and term.low >= 0:
        return Term("abs", term.low, term.high, (own,), whole=term.whole, total=term.total)
    return Term("column", term.low, term.high, whole=term.whole, total=term.total, equal_to=own)


def _is_polynomial(term: Term) -> bool:
    return term.kind == "product" or (term.kind == "power" and term.exponent > 0 and term.exponent.is_integer())


def _degree(a: Sum) -> float:
    degrees = (term.exponent * sum(map(_degree, term.operands)) if _is_polynomial(term) else 1 for term in a.terms)
    return max(degrees, default=0)


def _holds_either_sign(a: Sum) -> bool:
    return has_either_sign(a) or any(
        any(map(_holds_either_sign, term.operands))
        if _is_polynomial(term) or term.kind == "abs"
        else term.low < 0 < term.high
        for term in a.terms
    )
