"""Installs the wheel, or the given requirement, outside the checkout and runs a job on it.

python scripts/check_install.py                     the wheel, over this environment's dependencies
python scripts/check_install.py git+file://$PWD     anything pip takes, with its dependencies
"""

import json
import os
import re
import subprocess
import sys
import sysconfig
import tempfile
import urllib.request
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
JOBS = [{"algorithm": "msczoa", "problem": "spring", "runs": 30}, {"algorithm": "msczoa", "problem": "cec2017-f1"}]


def install(folder: Path, requirement: str | None) -> Path:
    venv.create(folder / "env")
    python = folder / "env/bin/python"
    pip = [sys.executable, "-m", "pip", "--python", str(python), "install", "--quiet"]
    if requirement:
        subprocess.run([*pip, requirement], check=True, cwd=folder)
        return python
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT], check=True, stdout=subprocess.DEVNULL
    )
    subprocess.run([*pip, "--no-deps", *folder.glob("*.whl")], check=True)
    # A path added this way lends its packages but not its .pth files, so the checkout stays out of reach.
    (next(folder.glob("env/lib/*/site-packages")) / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return python


def run_jobs(url: str) -> None:
    for job in JOBS:
        request = urllib.request.Request(f"{url}/v1/jobs", json.dumps(job).encode(), {"Prefer": "wait=60"})
        with urllib.request.urlopen(request) as reply:
            result = json.load(reply)["result"]
        if not result or not result["best"]["feasible"]:
            sys.exit(f"The installed service did not solve {job}")
    for page in ("/", "/docs"):
        urllib.request.urlopen(url + page).close()


def main(requirement: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command = [str(install(folder, requirement).with_name("optiswarm")), "serve", "--port", "0"]
        environment = {name: value for name, value in os.environ.items() if not name.startswith("OPTISWARM_")}
        environment |= {"OPTISWARM_DATA_DIR": name, "OPTISWARM_CACHE_DIR": name}
        with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as server:
            try:
                url = re.search(r"http://[\d.:]+", server.stdout.readline() if server.stdout else "")
                run_jobs(url[0]) if url else sys.exit("The installed service did not start")
            finally:
                server.terminate()
    print("The installed service works.")


if __name__ == "__main__":
    main(*sys.argv[1:])
