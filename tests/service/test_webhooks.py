"""Calls go only to receivers that these tests start. Every other address is judged as a function."""

import json
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_network

import pytest
from sqlalchemy import select
from standardwebhooks import Webhook, WebhookVerificationError

from optiswarm.fields.webhook import WebhookSpec, may_call
from optiswarm.inputs.base import parse
from optiswarm.inputs.errors import InputError
from optiswarm.store.database import clock
from optiswarm.store.schema import outbox
from tests.harness.calls import ENDLESS, SMALL, SMALL_STUDY, get, refusal, submit
from tests.harness.deployment import Deployment
from tests.harness.programs import eventually
from tests.harness.schemas import ReplyChecker

SECRET = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"


@pytest.fixture
def receiver():
    """Answers with each status of its `script` in turn, then 204. None is no answer at all."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.calls.append((self.path, dict(self.headers), self.rfile.read(int(self.headers["content-length"]))))
            if status := server.script.pop(0) if server.script else 204:
                self.send_response(status)
                self.send_header("Location", "/elsewhere")
                if status == 429:
                    self.send_header("Retry-After", "5000")
                self.end_headers()
            else:
                self.rfile.read()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.calls, server.script = [], []
        server.webhook = {"url": f"http://localhost:{server.server_port}/hook", "secret": SECRET}
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def allowing(tmp_path_factory):
    settings = {"workers": 1, "webhook_networks": "127.0.0.1", "webhook_timeout_seconds": 2}
    with Deployment(tmp_path_factory.mktemp("webhooks"), **settings) as deployment:
        yield deployment.start()


def settled(api, resource, attempts=99):
    def look():
        state = get(api, resource)["webhook"]
        return (state["status"] != "pending" or state["attempts"] >= attempts) and state

    return eventually(look)


def test_a_signed_call_is_retried_until_it_arrives_and_the_secret_never_shows(allowing, receiver):
    receiver.script.append(500)
    api, job = allowing.client, submit(allowing.client, SMALL | {"webhook": receiver.webhook})
    assert settled(api, job).items() >= {"status": "delivered", "attempts": 2, "last_error": None}.items()
    (_, first, body), (_, headers, again) = receiver.calls
    message = Webhook(SECRET).verify(again, headers)
    assert (first["webhook-id"], body, headers["host"]) == (
        headers["webhook-id"],
        again,
        f"localhost:{receiver.server_port}",
    )
    assert (message["type"], message["data"]["result"]) == ("job.succeeded", get(api, job)["result"])
    with pytest.raises(WebhookVerificationError):
        Webhook("A" * 32).verify(again, headers)
    assert SECRET[6:] not in json.dumps(job) + api.get("/v1/jobs").text + body.decode() + allowing.log.read_text()


def test_an_experiment_calls_once_and_a_cancel_calls_too(allowing, receiver):
    api = allowing.client
    settled(api, submit(api, SMALL_STUDY | {"webhook": receiver.webhook}, "/v1/experiments"))
    settled(api, api.post(submit(api, ENDLESS | {"webhook": receiver.webhook})["links"]["cancel"]).json())
    assert [json.loads(body)["type"] for *_, body in receiver.calls] == ["experiment.succeeded", "job.cancelled"]
    schema = api.get("/openapi.json").json()
    for name, (*_, body) in zip(("experiment_ended", "job_ended"), receiver.calls, strict=True):
        declared = schema["webhooks"][name]["post"]["requestBody"]["content"]["application/json"]["schema"]
        assert ReplyChecker(schema, extra_fields=False).value_misfits(declared, json.loads(body)) == []


@pytest.mark.parametrize(
    ("answer", "status", "error"),
    [(307, "pending", "not followed"), (None, "pending", "No answer"), (410, "failed", "410")],
)
def test_a_failed_attempt_shows_why(allowing, receiver, answer, status, error):
    receiver.script += [answer] * 5
    job = submit(allowing.client, SMALL | {"webhook": receiver.webhook})
    state = settled(allowing.client, job, attempts=1)
    allowing.client.delete(job["links"]["self"])
    assert (state["status"], error in state["last_error"]) == (status, True)
    assert {path for path, *_ in receiver.calls} == {"/hook"}


def test_the_next_attempt_waits_for_retry_after(allowing, receiver):
    receiver.script.append(429)
    job = submit(allowing.client, SMALL | {"webhook": receiver.webhook})
    assert settled(allowing.client, job, attempts=1)["last_error"] == "It answered 429."
    with closing(allowing.database()) as database, database.reading() as connection:
        due_in = connection.scalar(select(outbox.c.due_at - clock()).where(outbox.c.submission == job["id"]))
    assert 4000 < due_in <= 7500


def test_loopback_is_refused_by_default_however_it_is_spelled(embedded, receiver):
    api = embedded.client
    assert refusal(api.post("/v1/jobs", json=SMALL | {"webhook": receiver.webhook}))[0] == "/webhook/url"
    disguised = receiver.webhook | {"url": f"http://2130706433:{receiver.server_port}/"}
    state = settled(api, submit(api, SMALL | {"webhook": disguised}))
    assert (state["status"], "127.0.0.1 is a private" in state["last_error"], receiver.calls) == ("failed", True, [])


@pytest.mark.parametrize(
    "address",
    "127.0.0.1 0.0.0.0 10.1.2.3 172.16.0.1 192.168.0.1 169.254.0.1 100.64.0.1 192.0.0.9 224.0.0.1 255.255.255.255 "
    ":: ::1 fe80::1 fc00::1 fec0::1 ff02::1 ::ffff:10.0.0.1 ::10.0.0.1 64:ff9b::a00:1 2002:a00:1::".split(),
)
def test_the_guard_refuses_what_is_not_public(address):
    assert not may_call(address, [ip_network("10.9.0.0/16")])


def test_the_guard_passes_what_is_public_or_allowed():
    assert all(
        may_call(each, [ip_network("10.9.0.0/16")])
        for each in ("8.8.8.8", "2606:4700::1", "::ffff:8.8.8.8", "10.9.1.1")
    )


@pytest.mark.parametrize(
    ("field", "value"), [("url", "file:///etc"), ("url", "http://a:b@h/"), ("url", "http://["), ("secret", "short")]
)
def test_a_bad_webhook_is_refused_by_name(field, value):
    with pytest.raises(InputError) as refused:
        parse(WebhookSpec, {"url": "http://localhost/", "secret": SECRET, field: value})
    assert refused.value.pointer == f"/{field}"


def test_a_command_that_serves_itself_delivers_its_jobs_webhook_before_it_ends(tmp_path, receiver):
    with Deployment(tmp_path, webhook_networks="127.0.0.1") as deployment:
        request = json.dumps(SMALL | {"webhook": receiver.webhook})
        job = json.loads(deployment.command("run", "-", "--local", "--json", input=request, check=True).stdout)
    assert [headers["webhook-id"] for _, headers, _ in receiver.calls] == [f"msg_{job['id']}"]
