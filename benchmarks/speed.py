"""Us beside each peer, in one run: python -m benchmarks.speed [PART ...]

Each side is warm, and has the same problem, dimension and evaluations. A figure is the median of several.
"""

import os
import sys

from benchmarks import engine_speed, service_speed

ON_ONE_CORE = {
    "mealpy": engine_speed.against_mealpy,
    "pygmo": engine_speed.against_pygmo,
    "minionpy": engine_speed.against_minionpy,
    "evaluation": engine_speed.one_evaluation,
}
ON_TWO_CORES = {"tiny": service_speed.tiny_job, "study": service_speed.large_experiment}


def main(parts: list[str]) -> None:
    cores, verdicts = sorted(os.sched_getaffinity(0)), []
    for name in parts or [*ON_ONE_CORE, *ON_TWO_CORES]:
        print(f"\n{name}", flush=True)
        os.sched_setaffinity(0, cores[: 1 if name in ON_ONE_CORE else 2])  # child processes inherit it
        verdicts += (ON_ONE_CORE | ON_TWO_CORES)[name]()
    print()
    for work, ratio, bound, target in verdicts:
        met = ratio >= target if bound == "at least" else ratio <= target
        print(f"{work:58} x {ratio:7.2f}   {bound} {target:<5g} {'met' if met else 'MISSED'}")


if __name__ == "__main__":
    main(sys.argv[1:])
