"""Each route's example works, and its reply is what the schema says."""

import jsonschema_rs
import pytest

from tests.harness.calls import EXTERNAL, SMALL, SMALL_STUDY, finish, submit


@pytest.fixture(scope="module")
def api(embedded):
    return embedded.client


def example_requests(api, schema):
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            in_path = {
                p["name"]: p["schema"]["examples"][0] for p in operation.get("parameters", []) if p["in"] == "path"
            }
            if path.startswith("/v1/jobs/"):
                in_path["id"] = finish(api, SMALL)["id"]
            if path.startswith("/v1/experiments/"):
                in_path["id"] = finish(api, SMALL_STUDY, "/v1/experiments")["id"]
            if path.endswith(("/ask", "/tell")):
                in_path["id"] = submit(api, {"problem": EXTERNAL})["id"]
                api.post(f"/v1/jobs/{in_path['id']}/ask", json={"count": 2})
            query = {"job": finish(api, SMALL)["id"]} if path.startswith("/v1/comparison") else {}
            bodies = [None]
            if "requestBody" in operation:
                examples = operation["requestBody"]["content"]["application/json"]["examples"]
                bodies = [example["value"] for example in examples.values()]
            for body in bodies:
                yield (
                    operation,
                    api.request(method, path.format(**in_path), params=query, json=body, headers={"Prefer": "wait=1"}),
                )


def test_every_example_works_and_answers_as_documented(api):
    schema = api.get("/openapi.json").json()
    tried = set()
    for operation, reply in example_requests(api, schema):
        tried.add(operation["operationId"])
        assert reply.is_success, (reply.url, reply.text)
        documented = operation["responses"][str(reply.status_code)]
        if reply.status_code != 204:
            content = documented["content"][reply.headers["content-type"].partition(";")[0]]
            if reply.headers["content-type"] == "application/json":
                jsonschema_rs.validate(content["schema"] | {"components": schema["components"]}, reply.json())
    assert len(tried) == sum(map(len, schema["paths"].values())) > 10
