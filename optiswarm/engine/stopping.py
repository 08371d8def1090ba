"""Where algorithms that were written for earlier releases find the clock."""

from optiswarm.engine.core.stops import Clock

__all__ = ["Clock"]
