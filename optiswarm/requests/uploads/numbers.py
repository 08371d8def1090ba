"""The kinds of number in an uploaded run."""

from typing import Annotated

from pydantic import Field

from optiswarm.inputs.base import AS_NUMBER

LARGEST_TALLY = 10**14  # a job's sum of them fits the database's integers
LONGEST_SECONDS = 1e12

Tally = Annotated[int, Field(ge=0, le=LARGEST_TALLY), AS_NUMBER]
Violation = Annotated[float, Field(ge=0, allow_inf_nan=False), AS_NUMBER]
Seconds = Annotated[float, Field(ge=0, le=LONGEST_SECONDS), AS_NUMBER]
