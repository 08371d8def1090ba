"""Both clients against a scripted service. Nothing here opens a socket."""

import json

import httpx
import pytest

from optiswarm_client import ApiError, Client, NotFoundError, UnreachableError, WaitTimeoutError
from tests.client.either_client import client_of

JOB = {"id": "job_1", "status": "queued", "done": False, "progress": {}, "links": {"self": "/v1/jobs/job_1"}}


@pytest.fixture
def script():
    return []


@pytest.fixture
def pauses(monkeypatch):
    async def pause(seconds):
        asked.append(seconds)

    asked = []
    monkeypatch.setattr("optiswarm_client.blocking_connection.time", type("", (), {"sleep": asked.append}))
    monkeypatch.setattr("optiswarm_client.async_connection.asyncio", type("", (), {"sleep": pause}))
    return asked


@pytest.fixture
def sent():
    return []


@pytest.fixture(params=["blocking", "async"])
def client(request, script, sent, pauses):
    def answer(asked):
        sent.append(asked)
        if isinstance(step := script.pop(0), Exception):
            raise step
        return step

    with client_of(request.param, "service.test", "a-key", retries=3, transport=httpx.MockTransport(answer)) as made:
        yield made


class Cut(httpx.SyncByteStream, httpx.AsyncByteStream):
    """Gives its text a byte at a time, and then breaks."""

    def __init__(self, text):
        self.content = text.encode()

    def __iter__(self):
        yield from (bytes([byte]) for byte in self.content)
        raise httpx.ReadError("cut")

    async def __aiter__(self):
        for chunk in self:
            yield chunk


def event(name, id, data):
    return f"id: {id}\nevent: {name}\ndata: {json.dumps(data, ensure_ascii=False)}\n\n"


def test_retries_share_one_idempotency_key_back_off_and_honour_retry_after(client, script, sent, pauses):
    busy = httpx.Response(429, json={"detail": "Busy."}, headers={"Retry-After": "5"})
    script += [httpx.ConnectError("no"), httpx.ReadTimeout("late"), busy, *[httpx.Response(202, json=JOB)] * 2]
    assert client.submit("spring").id == client.submit("spring").id
    keys = [request.headers["idempotency-key"] for request in sent]
    assert len(set(keys[:4])) == 1
    assert keys[4] != keys[0]
    assert 0 < pauses[0] < pauses[1] < 1
    assert 5 < pauses[2] < 7
    assert sent[0].headers["authorization"] == "Bearer a-key"


def test_it_gives_up_with_the_last_reason(client, script):
    script += [httpx.ConnectError("refused")] * 4 + [httpx.Response(502, text="<html>")] * 4
    with pytest.raises(UnreachableError, match=r"service\.test: refused"):
        client.algorithms()
    with pytest.raises(ApiError, match="502 Bad Gateway"):
        client.algorithms()
    assert not script


def test_a_refusal_or_a_very_long_wait_is_not_retried(client, script, pauses):
    far_off = httpx.Response(503, headers={"Retry-After": "Fri, 01 Jan 2100 00:00:00 GMT"})
    script += [httpx.Response(401, json={"detail": "This key is revoked."}), far_off]
    for message in ("revoked", "503"):
        with pytest.raises(ApiError, match=message):
            client.presets()
    assert not pauses


def test_a_stream_resumes_after_its_last_whole_event(client, script, sent):
    odd = {"text": "π\u2028\x85"}
    script += [
        httpx.Response(202, json=JOB),
        httpx.Response(200, stream=Cut(": ping\n\n" + event("run", "1.1", odd) + event("run", "2.2", {})[:-1])),
        httpx.Response(503),
        httpx.Response(200, text=event("run", "2.2", {})),
        httpx.Response(200, text=event("done", "2.2", JOB | {"status": "succeeded", "done": True})),
    ]
    job = client.submit("spring")
    events = list(job.events())
    assert ([each.name for each in events], events[0].data, job.done) == (["run", "run", "done"], odd, True)
    assert [request.headers.get("last-event-id") for request in sent[1:]] == [None, "1.1", "1.1", "2.2"]


def test_a_wait_keeps_to_its_timeout_when_the_service_is_silent(client, script, sent):
    script += [httpx.Response(200, json=JOB), httpx.ReadTimeout("silent")]
    with pytest.raises(WaitTimeoutError, match="not answering"):
        client.get_job("job_1").wait(timeout=0.1)
    assert sent[-1].extensions["timeout"]["read"] <= 1.1


def test_a_delete_whose_reply_was_lost_has_succeeded(client, script):
    script += [httpx.Response(200, json=JOB), httpx.ReadError("cut"), httpx.Response(404), httpx.Response(404)]
    job = client.get_job("job_1")
    job.delete()
    with pytest.raises(NotFoundError):
        job.delete()


def test_the_address_and_the_key_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("OPTISWARM_URL", "https://service.test/behind/a/proxy/")
    monkeypatch.setenv("OPTISWARM_API_KEY", "a-key\n")
    echo = httpx.MockTransport(lambda asked: httpx.Response(200, json=[str(asked.url), asked.headers["authorization"]]))
    assert Client(transport=echo).problem("a/b") == [
        "https://service.test/behind/a/proxy/v1/problems/a%2Fb",
        "Bearer a-key",
    ]
    with pytest.raises(ValueError, match="http://host:port"):
        Client("ftp://service.test")
