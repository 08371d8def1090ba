"""Fuzzes the table reader: pip install atheris; python -m scripts.fuzz_tables -max_total_time=60

Whatever it finds belongs in tests/tables.
"""

import sys
from contextlib import suppress

import atheris
import numpy as np

from optiswarm.config.limits import Limits

with atheris.instrument_imports(include=["optiswarm.tables"]):
    from optiswarm.tables.errors import TableError
    from optiswarm.tables.reading import read_table

LIMITS = Limits()
# Bytes above 127 stand for whole words, so that the fuzzer soon writes numbers and rows.
WORDS = [
    *'1,250 1.250 1.250,5 0.5 2,5 1e9 1e999 € $ % n/a true Total sep=; --- ``` "" \u2212 \uff11 \ufeff 2024'.split(),
    *("\n", "a,b\n", "a;b\n", "x\t1\n", "# ", "\u00a0", "\u2028"),
]


def try_table(data: bytes) -> None:
    text = "".join(chr(byte) if byte < 128 else WORDS[byte % len(WORDS)] for byte in data)
    records = [dict(zip("abc", line.split(";"), strict=False)) for line in text.split("\n")]
    for source in (data, text, records):
        with suppress(TableError):
            table = read_table("t", source, LIMITS)
            assert table.row_count > 0
            assert table.label_flaw or all(table.labels or ())
            for column in range(len(table.headers)):
                with suppress(TableError):
                    numbers = table.numbers(column)
                    assert numbers.shape == (table.row_count,)
                    assert np.isfinite(numbers).all()


if __name__ == "__main__":
    atheris.Setup(sys.argv, try_table)
    atheris.Fuzz()
