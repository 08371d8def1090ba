import json

import httpx
import pytest

from tests.harness.calls import ENDLESS, EXTERNAL, SMALL, SMALL_STUDY, finish, refusal, submit
from tests.harness.deployment import Deployment
from tests.harness.programs import eventually


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    """A service that had one job before it got its keys."""
    with Deployment(tmp_path_factory.mktemp("secured"), workers=1, max_waiting_jobs=3, max_streams=1) as deployment:
        deployment.early = finish(deployment.start().client, SMALL)
        deployment.keys = {
            team: deployment.command("keys", "create", "--team", team).stdout.strip() for team in ("a", "b", "default")
        }
        yield deployment


def client_of(deployment, team):
    headers = {"Authorization": f"Bearer {deployment.keys[team]}"}
    return httpx.Client(base_url=deployment.url, headers=headers, timeout=90, trust_env=False)


@pytest.mark.parametrize("path", ["/v1/jobs", "/docs"])
@pytest.mark.parametrize(
    "header",
    [
        {"Host": "shop.example"},
        {"Host": "127.0.0.1.shop.example"},
        {"Origin": "http://shop.example"},
        {"Origin": "null"},
    ],
)
def test_without_keys_a_foreign_host_or_origin_is_refused(embedded, path, header):
    refusal(embedded.client.get(path, headers=header), 403)
    assert embedded.client.get(path, headers={"Host": "localhost:1", "Origin": "http://localhost:1"}).is_success


def test_another_address_needs_keys_or_the_setting(embedded):
    ran = embedded.command(
        "serve", "--host", "0.0.0.0", "--port", str(embedded.port)
    )  # the port is taken, so it never serves
    assert (ran.returncode, "OPTISWARM_ALLOW_ANONYMOUS" in ran.stderr) == (1, True)


def test_jobs_from_before_the_first_key_are_the_default_teams(secured):
    assert client_of(secured, "default").get(secured.early["links"]["self"]).json() == secured.early
    assert client_of(secured, "a").get(secured.early["links"]["self"]).status_code == 404


def test_on_every_route_a_key_is_needed_and_another_teams_work_does_not_exist(secured):
    mine, theirs, key = client_of(secured, "a"), client_of(secured, "b"), {"Idempotency-Key": "shared"}
    study = finish(mine, SMALL_STUDY, "/v1/experiments")
    job = mine.post("/v1/jobs", json={"problem": EXTERNAL}, headers=key).json()
    mine.post(job["links"]["ask"])
    before, walked = [mine.get(each["links"]["self"]).json() for each in (job, study)], 0
    for path, operations in mine.get("/openapi.json").json()["paths"].items():
        for method in operations if path.startswith("/v1/") else ():
            real = study["id"] if path.startswith("/v1/experiments") else job["id"]

            def call(client, target, path=path, method=method):
                query = {"job": target} if path.startswith("/v1/comparison") else {}
                return client.request(method, path.format(id=target, index=0, name="x"), params=query)

            refused = call(secured.client, real)
            assert (refused.status_code, refused.headers["www-authenticate"]) == (401, "Bearer")
            if "{id}" in path or path.startswith("/v1/comparison"):
                walked, absent = walked + 1, real[:4] + "0" * 20
                assert refusal(call(theirs, real), 404) == (
                    None,
                    refusal(call(theirs, absent), 404)[1].replace(absent, real),
                )
            else:
                assert "job_" not in call(theirs, real).text
                assert "exp_" not in call(theirs, real).text
    assert walked >= 17
    assert theirs.get("/v1/jobs", params={"experiment": study["id"]}).json()["items"] == []
    own = theirs.post("/v1/jobs", json=SMALL, headers=key).json()
    assert theirs.get("/v1/comparison", params={"job": [own["id"], job["id"]]}).status_code == 404
    assert [mine.get(each["links"]["self"]).json() for each in (job, study)] == before
    mine.delete(job["links"]["self"])


def test_too_much_work_or_too_many_streams_is_a_429_for_that_team_alone(secured):
    mine, theirs = client_of(secured, "a"), client_of(secured, "b")
    jobs = [submit(mine, ENDLESS) for _ in range(3)]
    refused = mine.post("/v1/jobs", json=SMALL)
    assert ("OPTISWARM_MAX_WAITING_JOBS" in refusal(refused, 429)[1], refused.headers["retry-after"]) == (True, "5")
    other = finish(theirs, SMALL)
    with mine.stream("GET", jobs[0]["links"]["events"]):
        assert "OPTISWARM_MAX_STREAMS" in refusal(mine.get(jobs[1]["links"]["events"]), 429)[1]
        assert theirs.get(other["links"]["events"]).is_success
    for job in jobs:
        mine.post(job["links"]["cancel"])
    eventually(lambda: mine.get(jobs[0]["links"]["events"]).is_success)


def test_logs_are_json_with_the_request_and_the_job(secured):
    reply = client_of(secured, "b").post("/v1/jobs", json=SMALL, headers={"X-Request-ID": "trace-1"})
    entries = [json.loads(line) for line in secured.log.read_text().splitlines() if "trace-1" in line]
    assert reply.headers["x-request-id"] == "trace-1"
    assert (entries[0]["job_id"], entries[1]["team"], entries[1]["status"]) == (reply.json()["id"], "b", 202)
    assert (
        'optiswarm_request_seconds_count{method="POST",route="/v1/jobs",status="202"}'
        in secured.client.get("/metrics").text
    )


def test_keys_are_kept_nowhere_and_revoked_at_once(secured):
    listed = secured.command("keys", "list", "--json").stdout
    stored = b"".join(file.read_bytes() for file in secured.folder.rglob("*") if file.is_file()) + listed.encode()
    assert not any(key[4:].encode() in stored for key in secured.keys.values())
    assert secured.command("keys", "revoke", json.loads(listed)[-1]["id"]).returncode == 0
    assert "revoked" in refusal(client_of(secured, "default").get("/v1/jobs"), 401)[1]
