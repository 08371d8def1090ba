import numpy as np

from optiswarm.analysis.samples import Sample


def sample(algorithm, values, problem="p", violations=0, maximize=False, evaluations=100, spec=None, **more):
    scores = np.asarray(violations) + 1j * np.array(values, dtype=float) * (-1 if maximize else 1)
    spec = {"problem": {"name": problem.split()[0], **(spec or {})}}
    ones = np.ones(len(values))
    return Sample(algorithm, problem, "job", "succeeded", scores, ones * evaluations, ones, maximize, spec=spec, **more)
