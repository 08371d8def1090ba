from collections import defaultdict

import pytest

from tests.harness.calls import ENDLESS, SMALL, events, finish, get, numbers, parse_events, refusal, submit


def curves(received):
    joined = defaultdict(lambda: defaultdict(list))
    for points in (points for name, _, data in received if name == "progress" for points in data["points"]):
        for column in ("evaluations", "iterations", "value", "violation"):
            joined[points["run"]][column] += points[column]
    return [joined[run] for run in sorted(joined)]


def assert_whole(api, job, received):
    """Every point and every run exactly once, and the job last."""
    runs = sorted((data for name, _, data in received if name == "run"), key=lambda run: run["index"])
    assert runs == get(api, job, "runs", limit=1000)["items"]
    assert curves(received) == [history for *_, history in numbers(api, job)]
    assert [data for name, _, data in received if name == "done"] == [received[-1][2]] == [get(api, job)]


@pytest.mark.parametrize("algorithm", ["mi-zoa", "msczoa", "edbo", "logistic-woa", "iesoa"])
def test_each_papers_algorithm_streams_live(api, algorithm):
    job = submit(api, {"algorithm": algorithm, "problem": {"name": "ackley", "shift": 1}, "stop": {"seconds": 0.6}})
    received = events(api, job)
    assert any(data["status"] == "running" and data["points"] for name, _, data in received if name == "progress")
    assert_whole(api, job, received)


def test_a_reader_that_keeps_reconnecting_misses_and_repeats_nothing(api):
    job = submit(api, ENDLESS | {"stop": {"seconds": 0.3}, "runs": 4})
    received = events(api, job, most=2)
    while received[-1][0] != "done":
        received += events(api, job, after=received[-1][1], most=2)
    assert_whole(api, job, received)


def test_a_finished_job_replays_and_resumes_from_any_event(api):
    job = finish(api, SMALL | {"runs": 60})
    replay = events(api, job)
    assert_whole(api, job, replay)
    for cut in (1, 2, 51, 52, len(replay) - 1):
        assert_whole(api, job, replay[:cut] + events(api, job, after=replay[cut - 1][1]))
    assert curves(events(api, job, points=False)) == []


@pytest.mark.parametrize("ending", ["cancel", "delete"])
def test_an_open_stream_ends_with_its_job(api, ending):
    job = submit(api, ENDLESS)
    with api.stream("GET", job["links"]["events"]) as reply:
        stream = parse_events(reply.iter_lines())
        next(stream)
        api.post(job["links"]["cancel"]) if ending == "cancel" else api.delete(job["links"]["self"])
        statuses = [data["status"] for name, _, data in stream if name == "done"]
    assert statuses == (["cancelled"] if ending == "cancel" else [])


def test_a_foreign_event_id_is_refused(api):
    reply = api.get(finish(api, SMALL)["links"]["events"], headers={"Last-Event-ID": "banana"})
    assert refusal(reply)[0] == "/Last-Event-ID"
