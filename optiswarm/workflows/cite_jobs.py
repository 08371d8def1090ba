"""What a paper that uses some stored jobs should cite."""

from optiswarm.analysis.export.bibtex import to_bibtex
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.problems.registry import PROBLEMS
from optiswarm.fields.algorithm import is_callers
from optiswarm.requests.label_problem import is_label
from optiswarm.workflows.compare_jobs import Study


def bibtex_of(study: Study) -> str:
    """The sources of its preset, and of the built-in algorithms and problems that its jobs use."""
    references = {f"the preset {study.preset.name}": study.preset.citation} if study.preset else {}
    for job in study.jobs:
        if not is_callers(job.spec):
            references[job.algorithm] = ALGORITHMS.find(job.algorithm).about.reference
    for problem in (job.spec["problem"] for job in study.jobs):
        if "variables" not in problem and not is_label(problem):  # either may have a built-in problem's name
            references[problem["name"]] = PROBLEMS.find(problem["name"]).reference
    return to_bibtex(references)
