"""The default algorithm, for callers who want an answer rather than a method."""

from dataclasses import replace

from optiswarm.engine.algorithms.base import Parameters, Setup
from optiswarm.engine.algorithms.l_shade import LShade, LShadeParameters


class Auto(LShade):
    about = replace(
        LShade.about,
        name="auto",
        title="Automatic choice",
        summary="The default: L-SHADE with its standard settings.",
        parameters=Parameters,
    )

    def __init__(self, setup: Setup, parameters: Parameters) -> None:
        super().__init__(setup, LShadeParameters())
