import json

import pytest

from tests.harness.calls import SMALL, refusal


@pytest.fixture
def api(embedded):
    return embedded.client


def sphere(**fields):
    return {"problem": {"name": "sphere", **fields}}


def zoa(**fields):
    return {"problem": "sphere", "algorithm": {"name": "zoa", **fields}}


def own(**fields):
    return {"problem": {"variables": [{"name": "x", "lower": 0, "upper": 1}], "minimize": "x", **fields}}


LONG_SUM = own(data={"a": [1] * 20_000}, minimize="sum(a * x)")


@pytest.mark.parametrize(
    ("body", "pointer", "advice"),
    [
        ({}, "/problem", "required"),
        ([], "", "object"),
        ({"problem": "sprng"}, "/problem/name", "'spring'"),
        ({"problem": ["spring"]}, "/problem", "one name"),
        ({"problem": "spring", "algorithm": "mscoza"}, "/algorithm/name", "'msczoa'"),
        ({"problem": "spring", "run": 3}, "/run", "'runs'"),
        ({"problem": "spring", "stop": {"max_iterations": 3}}, "/stop/max_iterations", "'iterations'"),
        ({"problem": "spring", "stop": {"seconds": 0}}, "/stop/seconds", "greater than 0"),
        ({"problem": "spring", "stop": {"evaluations": 1e11}}, "/stop/evaluations", "10,000,000,000"),
        ({"problem": "spring", "runs": True}, "/runs", "not true"),
        ({"problem": "spring", "runs": 1.5}, "/runs", "whole number"),
        ({"problem": "spring", "runs": "1,000"}, "/runs", "whole number"),
        ({"problem": "spring", "runs": 10_001}, "/runs", "OPTISWARM_MAX_RUNS"),
        ({"problem": "spring", "seed": 2**53}, "/seed", "9007199254740991"),
        ({"problem": "spring", "name": "two\nlines"}, "/name", "one line"),
        ({"problem": "spring", "start": [[1, 1]]}, "/start/0", "3 variables"),
        ({"problem": "spring", "start": [[1, 1, 99]]}, "/start/0/2", "2.0 to 15.0"),
        ({"problem": "gear-train", "start": [[20, 20, 20.5, 20]]}, "/start/0/2", "20 or 21"),
        ({"problem": {"name": "spring", "dimension": 5}}, "/problem/dimension", "dimension 3"),
        ({"problem": {"name": "spring", "shift": 1}}, "/problem/shift", "classic"),
        (sphere(dimension=10**9), "/problem/dimension", "1,000"),
        (sphere(bounds=[5, -5]), "/problem/bounds", "[-5.0, 5.0]"),
        (sphere(bounds=[]), "/problem/bounds", "pair"),
        (sphere(bounds=[0, "nan"]), "/problem/bounds/1", "finite"),
        (sphere(bounds=[0, 1e308]), "/problem/bounds/1", "1e+100"),
        (sphere(dimension=2, bounds=[[0, 1], [1, 0]]), "/problem/bounds/1", "above"),
        (sphere(bounds=[[0, 1], [0, 1]]), "/problem/bounds", "30 variables"),
        (sphere(shift=True), "/problem/shift", "not true"),
        (sphere(shift=[1]), "/problem/shift", "30 offsets"),
        (sphere(dimension=1, shift=[101]), "/problem/shift/0", "-100 to 100"),
        (sphere(rotate=0), "/problem/rotate", "from 1"),
        (zoa(population=1), "/algorithm/population", "at least 2"),
        (zoa(population=5000) | sphere(dimension=1000), "/algorithm/population", "1,000,000"),
        (zoa(parameters={"escape_scal": 1}), "/algorithm/parameters/escape_scal", "'escape_scale'"),
        (zoa(parameters={"escape_scale": -1}), "/algorithm/parameters/escape_scale", "greater than or equal to 0"),
        (zoa(parameters={"escape_scale": True}), "/algorithm/parameters/escape_scale", "not true"),
        (
            own(definitions={"d0": "x <= 1"} | {f"d{k + 1}": f"d{k} and d{k}" for k in range(40)}),
            "/problem/definitions/d22",
            "5,000,000",
        ),
        (
            own(variables=[{"name": "x", "size": 200, "values": list(range(10_000))}]),
            "/problem/variables",
            "fewer values",
        ),
        (b"", "", "empty"),
        (b"null", "", "object"),
        (b"{'problem': 'spring'}", "", "double quotes"),
        (b'{"problem": "spring",}', "", "comma"),
        (b'{"problem": "spring", "name": "caf\xe9"}', "", "UTF-8"),
        (b'{"problem": "spring", "runs": 1, "runs": 2}', "/runs", "twice"),
        (b'{"problem": "spring", "stop": {"target": NaN}}', "/stop/target", "finite"),
        (b'{"problem": "spring", "stop": {"target": 1e999}}', "/stop/target", "finite"),
        (b'{"problem": "spring", "runs": ' + b"9" * 5000 + b"}", "/runs", "finite"),
        (b'{"problem": "spring", "name": "\\u0000"}', "/name", "NUL"),
        (b'{"problem": "spring", "tags": ["\\ud800"]}', "/tags/0", "surrogate"),
        (b'{"problem": "spring", "\\ud800": 1}', "", "surrogate"),
        (b"[" * 100_000, "", "nesting"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_refusal_names_the_field_and_the_fix_and_stores_nothing(api, body, pointer, advice):
    newest = [job["id"] for job in api.get("/v1/jobs?limit=1").json()["items"]]
    found, detail = refusal(api.post("/v1/jobs", content=body if isinstance(body, bytes) else json.dumps(body)))
    assert found == pointer
    assert advice in detail
    assert [job["id"] for job in api.get("/v1/jobs?limit=1").json()["items"]] == newest


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_bodies_as_people_send_them(api, encoding):
    text = '{"problem": "Schwefel 2.22", "algorithm": "MI_ZOA", "runs": 2.0, "seed": "7", "name": "Größe", '
    text += '"stop": {"evaluations": 1e2, "iterations": "1e1", "target": null}, "tags": null}\r\n'
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    spec = api.post("/v1/jobs", content=text.encode(encoding), headers=form).json()["spec"]
    assert (spec["problem"]["name"], spec["algorithm"]["name"], spec["name"]) == ("schwefel-2.22", "mi-zoa", "Größe")
    assert (spec["runs"], spec["seed"], spec["stop"]) == (2, 7, {"iterations": 10, "evaluations": 100})


@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_over_the_limit(api, chunked):
    body = json.dumps(SMALL).encode() + b" " * 16_000_000
    assert "16,000,000" in refusal(api.post("/v1/jobs", content=iter([body]) if chunked else body), 413)[1]


@pytest.mark.parametrize(
    ("query", "pointer", "advice"),
    [
        ("limit=1001", "/limit", "1000"),
        ("cursor=x", "/cursor", "next_cursor"),
        ("status=done", "/status", "succeeded"),
        ("algoritm=zoa", "/algoritm", "'algorithm'"),
        ("algorithm=zoaa", "/algorithm", "'zoa'"),
        ("tag=%00", "/tag", "NUL"),
    ],
)
def test_a_bad_query(api, query, pointer, advice):
    found, detail = refusal(api.get(f"/v1/jobs?{query}"))
    assert found == pointer
    assert advice in detail


def test_unknown_routes_and_methods_are_problems_too(api):
    assert "/docs" in refusal(api.get("/v2/jobs"), 404)[1]
    assert "NUL" in refusal(api.get("/v1/jobs/%00"), 404)[1]
    assert refusal(api.put("/v1/jobs"), 405)[1] == "Method Not Allowed"


@pytest.mark.parametrize("count", [100, 100_000])
def test_a_list_of_mistakes_stops_at_the_first(api, count):
    for path, body in (
        ("evaluations", {"problem": "spring", "points": [[""] * count] * 2}),
        ("experiments", {"algorithms": ["zoa"], "problems": [{"nam": 1}] * count}),
        ("jobs", own(constants=dict.fromkeys(map(str, range(count)), ""))),
    ):
        assert len(api.post(f"/v1/{path}", json=body).json()["errors"]) == 1


def test_products_of_sizes_are_limited(api):
    heavy = own(data={"a": list(range(1000))}, minimize="sum(a^x)", constraints="a >= x")
    assert "EVALUATION_WORK" in refusal(api.post("/v1/evaluations", json=LONG_SUM | {"points": [[0]] * 9000}))[1]
    study = {"algorithms": ["zoa"] * 5, "problems": [heavy["problem"]], "runs": 4000}
    assert "STORED_COORDINATES" in refusal(api.post("/v1/experiments", json=study))[1]


def test_a_population_is_limited_by_the_work_of_its_formulas(api):
    job = LONG_SUM | {"stop": {"evaluations": 10}}
    crowd = {"name": "zoa", "population": 9000}
    pointer, detail = refusal(api.post("/v1/jobs", json=job | {"algorithm": crowd}))
    assert pointer == "/algorithm/population"
    assert "EVALUATION_WORK). Lower the population" in detail
    study = {"algorithms": ["zoa", crowd], "problems": [job["problem"]]}
    assert refusal(api.post("/v1/experiments", json=study))[0] == "/algorithms/1/population"
    assert api.post("/v1/jobs", json=job | {"algorithm": crowd | {"population": 1000}}).status_code == 202
