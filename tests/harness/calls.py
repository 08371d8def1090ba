"""The calls that tests of the API keep making."""

import json
import math
from itertools import islice

from optiswarm.engine.core.seeds import run_seed
from optiswarm.engine.methods.choice import open_run
from optiswarm.requests.job import JobSpec
from tests.harness.programs import eventually

WAIT = {"Prefer": "wait=60"}
SMALL = {"algorithm": "zoa", "problem": {"name": "sphere", "dimension": 3}, "stop": {"iterations": 20}, "seed": 1}
SMALL_STUDY = {"algorithms": ["zoa", "woa"], "problems": [SMALL["problem"]], "stop": SMALL["stop"], "runs": 3}
EXTERNAL = {"variables": [{"name": "x", "size": 3, "lower": -100, "upper": 100}], "external": {}}
ENDLESS = {"algorithm": "zoa", "problem": {"name": "rastrigin", "shift": 1}, "stop": {"evaluations": 10**10}}
_SHARES = [[(37 * (i + 3) ** 2 * (j + 7) ** 3 + 11 * j) % 101 for j in range(50)] for i in range(6)]
MARKET_SPLIT = {  # keeps HiGHS busy for as long as it is allowed (Cornuéjols and Dawande 1999)
    "variables": [{"name": "x", "type": "binary", "size": 50}],
    "data": {"shares": _SHARES, "half": [sum(row) // 2 for row in _SHARES]},
    "minimize": "sum(abs(shares @ x - half))",
}
IN_A_SOLVER = {"problem": MARKET_SPLIT, "stop": {"evaluations": 10**8}}
LEAST_CAN_AREA = 6 * math.pi * (330 / (2 * math.pi)) ** (2 / 3)  # of a closed can of volume 330, where h = 2r


def submit(api, spec, path="/v1/jobs"):
    reply = api.post(path, json=spec)
    assert reply.status_code == 202, reply.text
    return reply.json()


def get(api, resource, link="self", **query):
    reply = api.get(resource["links"][link], params=query)
    assert reply.status_code == 200, reply.text
    return reply.json()


def wait(api, resource):
    return eventually(lambda: (now := api.get(resource["links"]["self"], headers=WAIT).json())["done"] and now, 180)


def finish(api, spec, path="/v1/jobs"):
    resource = wait(api, submit(api, spec, path))
    assert resource["status"] == "succeeded", resource
    return resource


def under_way(api, job, beyond=0):
    return eventually(lambda: (now := get(api, job))["progress"]["evaluations"] > beyond and now)


def refusal(reply, status=422):
    """The first error's pointer and detail."""
    assert reply.status_code == status, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    assert reply.json().keys() >= {"type", "title", "status", "detail"}
    error = reply.json().get("errors", [{"pointer": None, **reply.json()}])[0]
    return error["pointer"], error["detail"]


def parse_events(lines):
    fields = {}
    for line in lines:
        name, _, value = line.partition(": ")
        fields[name] = value
        if not line and "data" in fields:
            yield fields["event"], fields["id"], json.loads(fields["data"])
            fields = {}


def events(api, resource, after=None, most=None, **query):
    """(name, id, data) of each event."""
    headers = {"Last-Event-ID": after} if after else {}
    with api.stream("GET", resource["links"]["events"], headers=headers, params=query) as reply:
        assert reply.status_code == 200
        assert reply.headers["content-type"].startswith("text/event-stream")
        return list(islice(parse_events(reply.iter_lines()), most))


def numbers(api, job):
    """All that a seed must repeat."""
    runs = get(api, job, "runs", limit=1000)["items"]
    history = job["links"]["runs"] + "/{index}/history"
    return [(run["value"], run["x"], run["evaluations"], api.get(history.format(**run)).json()) for run in runs]


def undisturbed(spec):
    """The same as `numbers`, from the bare engine."""
    plan, found = JobSpec.model_validate(spec).as_kind().plan, []
    for run in range(spec["runs"]):
        search = open_run(plan, run_seed(spec["seed"], run))
        search.advance()
        report = search.report()
        found.append((report.best.value, report.best.x, report.evaluations, report.history.columns()))
    return found
