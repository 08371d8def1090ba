"""What a paper that uses some stored jobs should cite."""

from optiswarm.analysis.export.bibtex import to_bibtex
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.kinds.registry import is_uploaded, kind_of
from optiswarm.workflows.compare_jobs import Study


def bibtex_of(study: Study) -> str:
    """The sources of its preset, and of the built-in algorithms and problems that its jobs use."""
    references = {f"the preset {study.preset.name}": study.preset.citation} if study.preset else {}
    for job in study.jobs:
        if not is_uploaded(job.kind):
            references[job.algorithm] = ALGORITHMS.find(job.algorithm).about.reference
    for job in study.jobs:
        if source := kind_of(job.spec["problem"]).source(job.problem):
            references[job.problem] = source
    return to_bibtex(references)
