"""What proxies and browsers expect of any HTTP service."""

import time
from email.utils import formatdate

import pytest
from fastapi.testclient import TestClient
from pydantic import ValidationError

from optiswarm.config.addresses import OWN_PATHS
from optiswarm.config.settings import Settings
from optiswarm_service.app import create_app
from optiswarm_service.background.webhook_retries import PAUSES, pause_after
from optiswarm_service.http.waiting import Hold, seconds_preferred
from tests.harness.calls import SMALL, SMALL_STUDY, events, finish, refusal


def test_head_answers_as_get_does(embedded):
    api, links = embedded.client, finish(embedded.client, SMALL)["links"]
    paths = ["/", "/docs", "/healthz", "/dashboard/main.js", "/v1/jobs/job_0", links["self"], links["events"]]
    for path in (*paths, links["runs"] + "?format=csv"):
        head, get = api.head(path), api.get(path)
        assert (head.status_code, head.content) == (get.status_code, b"")
        for name in ("content-type", "content-length", "content-disposition"):
            assert head.headers.get(name) == get.headers.get(name)
    assert api.get(links["self"]).headers["cache-control"] == "no-store"


def test_allow_lists_every_method_of_the_path(embedded):
    api = embedded.client
    paths = api.get("/openapi.json").json()["paths"] | dict.fromkeys(("/", "/docs", "/dashboard/main.js"), ("get",))
    for path, methods in paths.items():
        reply = api.request("TRACE", path.replace("{", "").replace("}", ""))
        expected = {method.upper() for method in methods} | ({"HEAD"} if "get" in methods else set())
        assert (reply.status_code, set(reply.headers["allow"].split(", "))) == (405, expected)
    assert {path.split("/")[1] for path in paths} - {""} <= set(OWN_PATHS)


@pytest.mark.parametrize(
    ("lines", "seconds"),
    [
        ([], 0),
        (["respond-async", "WAIT = 7"], 7),
        (["wait=3", "wait=9"], 3),
        (['note="a, wait=9, b", wait="4"'], 4),
        (['note="a\\", wait=9'], 0),
        (["wait"], 55),
        (["wait=soon"], 0),
    ],
)
def test_prefer_is_read_as_rfc_7240_says(lines, seconds):
    assert seconds_preferred(lines) == seconds


def test_a_second_prefer_line_counts(embedded):
    reply = embedded.client.post("/v1/jobs", json=SMALL, headers=[("Prefer", "handling=strict"), ("Prefer", "wait=50")])
    assert (reply.status_code, reply.json()["done"]) == (200, True)


def test_a_hold_ends_55_seconds_after_the_request_came(monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 1000.0)
    left = [Hold(seconds, began).left() for seconds, began in ((60, 1000), (60, 990), (30, 990), (60, 900))]
    assert left == [55, 45, 30, 0]


@pytest.mark.parametrize(("request_body", "path"), [(SMALL, "/v1/jobs"), (SMALL_STUDY, "/v1/experiments")])
def test_only_a_reader_that_has_seen_done_gets_204(api, request_body, path):
    work = finish(api, request_body, path)
    *_, (_, before, _), (_, last, _) = events(api, work)
    assert api.get(work["links"]["events"], headers={"Last-Event-ID": last}).status_code == 204
    assert events(api, work, after=before)[-1][0] == "done"
    released = {"Last-Event-ID": last, "User-Agent": "optiswarm-client/0.1.0"}  # it would take a 204 for a cut
    assert "event: done" in api.get(work["links"]["events"], headers=released).text


def test_no_other_origin_is_allowed_by_default(embedded):
    origin = {"Origin": "https://app.example"}
    preflight = embedded.client.options("/v1/jobs", headers=origin | {"Access-Control-Request-Method": "POST"})
    for reply in (preflight, embedded.client.get("/v1/jobs", headers=origin)):
        assert "OPTISWARM_CORS_ORIGINS" in refusal(reply, 403)[1]
        assert not any(name.startswith("access-control") for name in reply.headers)


def test_an_allowed_page_can_read_even_a_500(tmp_path):
    app = create_app(Settings(data_dir=tmp_path, workers=0, cors_origins="https://app.example"))
    app.add_route("/fault", lambda _: 1 / 0)
    api = TestClient(app, "http://localhost", raise_server_exceptions=False)
    reply = api.get("/fault", headers={"Origin": "https://app.example", "X-Request-ID": "mine"})
    refusal(reply, 500)
    assert reply.headers["access-control-allow-origin"] == "https://app.example"
    assert reply.headers["x-request-id"] == "mine"


@pytest.mark.parametrize(
    ("name", "given", "taken"),
    [
        ("root_path", "Tools/opt/", "/Tools/opt"),
        ("root_path", "/", ""),
        ("cors_origins", "HTTPS://A.example:443/, http://[::1]:81", ("https://a.example", "http://[::1]:81")),
        ("cors_origins", "https://bücher.example", ("https://xn--bcher-kva.example",)),
        ("allowed_hosts", "A.example:8443,https://b.example/,[fd00::1]", ("a.example", "b.example", "fd00::1")),
        ("allowed_hosts", "fd00::2,my_api,*", ("fd00::2", "my_api", "*")),
    ],
)
def test_an_address_is_taken_as_people_write_it(name, given, taken):
    assert getattr(Settings(**{name: given}), name) == taken


@pytest.mark.parametrize(
    ("name", "given"),
    [("root_path", each) for each in ("https://a.example/opt", "/a b", "/a//b", "/a/..", "/a?b", '/"', "/v1", "/docs")]
    + [("cors_origins", each) for each in ("*", "null", "a.example", "localhost:80", "http://a/app", "http://a:b")]
    + [("allowed_hosts", "https://")],
)
def test_an_address_that_cannot_be_served_is_refused_by_name(name, given):
    with pytest.raises(ValidationError) as refused:
        Settings(**{name: given})
    assert refused.value.errors()[0]["loc"][0] == name


def test_webhook_retries_are_spread_and_end():
    for attempts, usual in enumerate(PAUSES, 1):
        pauses = {pause_after(attempts) for _ in range(20)}
        assert len(pauses) == 20
        assert all(0.8 * usual <= pause <= 1.2 * usual for pause in pauses)
    assert pause_after(10, "5") is None


def test_a_webhook_waits_for_retry_after_in_each_of_its_forms():
    soon = time.time() + 1000
    for header in ("1000", formatdate(soon, usegmt=True), time.asctime(time.gmtime(soon))):
        assert 900 <= pause_after(1, header) <= 1500
    for header in ("", "-5", "soon", "nan", "²", formatdate(0, usegmt=True), f"Fri, 01 Jan {'9' * 30} 00:00:00 GMT"):
        assert 0.8 <= pause_after(1, header) <= 1.2
    assert 86_400 <= pause_after(1, "9" * 5000) <= 1.5 * 86_400
