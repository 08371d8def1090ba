"""Counts vector and scalar arithmetic in each kernel's x86 assembly: python -m benchmarks.assembly

A cached kernel has no assembly to show, so this compiles everything anew. A vector instruction does the work of up to
eight scalar ones, and a vectorised loop keeps a scalar copy for its remainder.
"""

import gc
import os
import re
import tempfile

ARITHMETIC = r"^\s+v?(?:add|sub|mul|div|sqrt|min|max|cmp\w*|fn?m(?:add|sub)\d+)"


def main() -> None:
    from optiswarm_worker.warmup import compile_everything

    compile_everything()
    rows = []
    for kernel in (each for each in gc.get_objects() if type(each).__name__ == "CPUDispatcher"):
        if kernel.stats.cache_path and kernel.signatures:
            text = kernel.inspect_asm(kernel.signatures[0])
            vector = re.findall(ARITHMETIC + r"pd\s.*?([xyz])mm", text, re.MULTILINE)
            scalar = re.findall(ARITHMETIC + r"sd\s", text, re.MULTILINE)
            name = f"{kernel.py_func.__module__.removeprefix('optiswarm.engine.')}.{kernel.__name__}"
            rows.append(
                (name, len(vector), len(scalar), {"x": 128, "y": 256, "z": 512}.get(max(vector, default=""), 0))
            )
    for row in sorted(rows):
        print("{:62} {:5} vector {:5} scalar {:4} bits".format(*row))
    print(f"{sum(row[1] > 0 for row in rows)} of {len(rows)} kernels use vector arithmetic")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["OPTISWARM_CACHE_DIR"]:
        main()
