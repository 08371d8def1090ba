"""The service in this process, with no workers and no webhook sender, so that work moves only when told to."""

from contextlib import contextmanager

from anyio.from_thread import start_blocking_portal
from fastapi.testclient import TestClient

from optiswarm.config.settings import Settings
from optiswarm_service.app import create_app


@contextmanager
def service_on(database_url, key=None):
    app = create_app(Settings(database_url=database_url, workers=0, redis_url=None))
    # Not entered as a context, so nothing starts in the background.
    client = TestClient(app, "http://localhost", headers={"Authorization": f"Bearer {key}"} if key else {})
    with start_blocking_portal() as client.portal:  # or each request would start an event loop and its threads
        yield client
    app.state.services.heavy_work.close()
    app.state.services.database.close()


def answer(api, job, count):
    """Ask an external job for points, and tell it a bowl's values. Returns the trials."""
    trials = api.post(f"/v1/jobs/{job}/ask", json={"count": count}).raise_for_status().json()["trials"]
    tell(api, job, trials)
    return trials


def tell(api, job, trials):
    results = [{"id": trial["id"], "value": sum((x - 1) ** 2 for x in trial["x"])} for trial in trials]
    if "goals" in api.get(f"/v1/jobs/{job}").json()["spec"]["problem"]["external"]:
        results = [{"id": each["id"], "values": [each["value"], each["value"] ** 0.5]} for each in results]
    api.post(f"/v1/jobs/{job}/tell", json={"results": results}).raise_for_status()
