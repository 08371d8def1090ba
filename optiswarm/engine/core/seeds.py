"""The seeds of a job's runs."""

import numpy as np

LARGEST_SEED = 2**53 - 1


def run_seed(job_seed: int, run: int) -> int:
    """Run 0 has the job's seed, so that a job of one run can repeat any run."""
    if run == 0:
        return job_seed
    return int(np.random.SeedSequence(job_seed, spawn_key=(run,)).generate_state(1, np.uint64)[0]) >> 11
