"""Generates the blocking client from the async one, with unasync.

python scripts/write_blocking_client.py            writes the files
python scripts/write_blocking_client.py --check    fails if they are out of date
"""

import argparse
import ast
import subprocess
import sys
import tempfile
from pathlib import Path

import unasync

PACKAGE = Path(__file__).resolve().parents[1] / "client/optiswarm_client"
GENERATED_FROM = {
    "blocking.py": "asynchronous.py",
    "blocking_connection.py": "async_connection.py",
    "blocking_evaluation.py": "async_evaluation.py",
}
# unasync itself removes `async` and `await`, and renames Python's own names, such as AsyncIterator and __aenter__.
BLOCKING_NAMES = {
    "AsyncClient": "Client",
    "AsyncConnection": "Connection",
    "AsyncEvaluation": "Evaluation",
    "AsyncEvaluator": "Evaluator",
    "AsyncExperiment": "Experiment",
    "AsyncJob": "Job",
    "AsyncWorkers": "Workers",
    "aclose": "close",
    "aclosing": "closing",
    "aiter_bytes": "iter_bytes",
    "aread": "read",
    "async_connection": "blocking_connection",
    "async_evaluation": "blocking_evaluation",
    "async_renewing": "renewing",
    "asyncio": "time",  # only for sleep
}


def blocking_version(source: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        unasync.unasync_files([str(source)], [unasync.Rule(str(source.parent), folder, BLOCKING_NAMES)])
        code = (Path(folder) / source.name).read_text(encoding="utf-8")
    docstring = ast.parse(code).body[0]
    header = f'"""Generated from {source.name} by scripts/write_blocking_client.py. Do not edit."""\n'
    code = header + "".join(code.splitlines(keepends=True)[docstring.end_lineno :])
    # These rules sort the imports, and shorten loops to `list(...)` and `yield from`, which have no async form.
    code = ruff(code, source, "check", "--select", "I,C416,UP028", "--fix-only", "--unsafe-fixes")
    return ruff(code, source, "format")


def ruff(code: str, path: Path, *arguments: str) -> str:
    command = [sys.executable, "-m", "ruff", *arguments, "--quiet", "--stdin-filename", str(path)]
    return subprocess.run(command, input=code, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def main() -> None:
    parser = argparse.ArgumentParser(description="Generate the blocking client from the async one.")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a file is out of date")
    only_check = parser.parse_args().check
    for name, source in GENERATED_FROM.items():
        code = blocking_version(PACKAGE / source)
        if not only_check:
            (PACKAGE / name).write_text(code, encoding="utf-8")
        elif (PACKAGE / name).read_text(encoding="utf-8") != code:
            sys.exit(f"{name} does not match {source}. Edit only {source}, then run scripts/write_blocking_client.py.")


if __name__ == "__main__":
    main()
