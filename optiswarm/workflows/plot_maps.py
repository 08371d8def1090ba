"""Draws the chaotic maps, from the same kernels that the algorithms use."""

from typing import Literal, get_args

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.operators.chaos import MAPS, AnyMap, ChaoticMap, fill_orbit
from optiswarm.engine.numerics.arrays import Vector
from optiswarm.engine.numerics.random import draw, new_rng
from optiswarm.inputs.base import Input


class MapPlotQuery(Input):
    map: list[AnyMap] = Field(list(get_args(ChaoticMap)), min_length=1, max_length=len(MAPS))
    """A map's name; repeat it for each. By default all but `sinusoidal`."""
    kind: Literal["both", "scatter", "histogram"] = "both"
    steps: int = Field(5000, ge=10, le=100_000)
    """How many values of each map to draw."""
    start: float | None = Field(None, gt=0, lt=1)
    """The value that every map starts from. By default it is drawn from `seed`."""
    seed: int = Field(1, ge=0, lt=2**53)
    """Seeds the default start, the SPM map's random term, and the restart of a map that gets stuck."""
    format: Literal["svg", "png", "pdf"] = "svg"


def orbit_of(name: AnyMap, query: MapPlotQuery) -> Vector:
    rng, orbit = new_rng(query.seed), np.empty((1, query.steps))
    fill_orbit(name, rng, orbit, query.start or draw(rng))
    return orbit[0]


def map_plot(query: MapPlotQuery) -> bytes:
    from optiswarm.analysis.map_plots import orbit_plot

    return orbit_plot({MAPS[name].title: orbit_of(name, query) for name in query.map}, query.kind, query.format)
