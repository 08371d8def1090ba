"""The tests that comparisons use. Lower is better throughout."""

from collections.abc import Sequence

import numpy as np
import scipy  # its `stats` loads on first use, which takes a fifth off the start of the service

from optiswarm.analysis.ties import places_of
from optiswarm.engine.core.scores import Scores
from optiswarm.engine.numerics.arrays import Matrix

_EXACT_BELOW, _EXACT_UP_TO = 10, 100  # the smaller and the larger sample


def rank_sum(baseline: Scores, rival: Scores) -> tuple[float, float]:
    """The two-sided Wilcoxon rank-sum test's p, and Cliff's delta, which is 1 if the baseline always wins."""
    places = places_of(np.concatenate((baseline, rival)))
    distinct = places.max() + 1
    if distinct == 1:
        return 1.0, 0.0
    smaller, larger = sorted((len(baseline), len(rival)))
    exact = distinct == len(places) and smaller < _EXACT_BELOW and larger <= _EXACT_UP_TO
    test = scipy.stats.mannwhitneyu(
        places[len(baseline) :], places[: len(baseline)], method="exact" if exact else "asymptotic"
    )
    return float(test.pvalue), float(2 * test.statistic / (smaller * larger) - 1)


def holm(p_values: Sequence[float]) -> list[float]:
    adjusted, highest = list(p_values), 0.0
    for place, k in enumerate(np.argsort(p_values, kind="stable")):
        adjusted[k] = highest = min(1.0, max(highest, (len(p_values) - place) * p_values[k]))
    return adjusted


def ranks_of(standings: Scores) -> list[float]:
    """From 1; ties share the mean of their ranks."""
    return scipy.stats.rankdata(places_of(standings)).tolist()


def friedman(ranks: Matrix) -> tuple[float, float]:
    """The statistic and p for ranks with a row for each problem, corrected for ties."""
    if (ranks == ranks[:, :1]).all():
        return 0.0, 1.0
    test = scipy.stats.friedmanchisquare(*ranks.T)
    return max(float(test.statistic), 0.0), float(test.pvalue)
