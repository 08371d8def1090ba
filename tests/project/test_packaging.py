import json
import re
import subprocess
import sys
import tomllib

import pytest

from tests.harness.deployment import COMPOSE, ROOT, clean_environment


def test_compose_publishes_only_the_api_and_only_on_loopback():
    ports = {name: service["ports"] for name, service in COMPOSE["services"].items() if "ports" in service}
    assert list(ports) == ["api"]
    assert all(port.startswith("127.0.0.1:") for port in ports["api"])


def test_compose_migrates_first_and_keeps_its_data():
    services = COMPOSE["services"]
    for name in ("api", "worker"):
        assert services[name]["depends_on"]["migrate"] == {"condition": "service_completed_successfully"}
        assert "container_name" not in services[name]  # it would forbid scaling
    assert services["postgres"]["volumes"][0].partition(":")[0] in COMPOSE["volumes"]


def test_the_image_gets_every_file_that_the_wheel_is_built_from():
    configuration = tomllib.loads((ROOT / "pyproject.toml").read_text())
    project, wheel = configuration["project"], configuration["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = {"pyproject.toml", "constraints.txt", project["readme"], *project["license-files"]}
    needed |= {package.partition("/")[0] for package in wheel["packages"]}
    rules = (ROOT / ".dockerignore").read_text().splitlines()
    assert rules[0] == "*"
    assert {rule.removeprefix("!") for rule in rules if rule.startswith("!")} == needed


def test_the_images_health_check_passes_on_a_live_service(embedded):
    dockerfile = (ROOT / "Dockerfile").read_text()
    script = json.loads(re.search(r"HEALTHCHECK.*\n\s*CMD (.*)", dockerfile)[1])[2].replace("8000", str(embedded.port))
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
    assert "\nUSER optiswarm\n" in dockerfile


@pytest.mark.parametrize(
    ("command", "settings", "advice"),
    [
        ("worker", {}, "Set OPTISWARM_REDIS_URL"),
        ("migrate", {"database_url": "mysql://x"}, "OPTISWARM_DATABASE_URL: Give postgresql://"),
        ("migrate", {"max_runs": "many"}, "OPTISWARM_MAX_RUNS"),
        ("migrate", {"data_dir": "/dev/null/data"}, "Check OPTISWARM_DATA_DIR"),
    ],
)
def test_a_bad_setting_gets_one_line_that_names_it(tmp_path, command, settings, advice):
    environment = clean_environment(**{"data_dir": tmp_path} | settings)
    ran = subprocess.run(["optiswarm", command], env=environment, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr.count("\n")) == (1, 1)
    assert advice in ran.stderr
