import tracemalloc

import numpy as np
import pytest

from optiswarm.engine.modelling.tree.node import in_order
from tests.engine.modelling.building import build, refusal_of, value_of

M, A, V = np.array([[1.0, -2, 4], [3, 5, -7]]), np.array([[2.0, 1], [0, -1], [3, 6]]), np.array([1.0, 10, 100])
MODEL = {
    "variables": [{"name": "m", "size": [2, 3]}, {"name": "k", "type": "integer"}],
    "data": {"a": A.tolist(), "v": V.tolist()},
}


@pytest.mark.parametrize(
    ("text", "expected"),
    {
        "m[1, 2]": M[1, 2], "m[1][2]": M[1, 2], "m[0, :]": M[0], "m[:, -1]": M[:, -1], "m[:, 1:]": M[:, 1:],
        "m[k, :]": M[1], "m[k, k]": M[1, 1], "a[:, k]": A[:, 1], "m.T": M.T, "transpose(m) * a": M.T * A,
        "m * v": M * V, "m * m[:, 0][:, None]": M * M[:, :1], "m @ a": M @ A, "a @ m": A @ M, "m @ v": M @ V,
        "v @ a": V @ A, "v @ v": V @ V, "sum(m)": M.sum(), "sum(m, axis=0)": M.sum(0), "sum(m, axis=-1)": M.sum(1),
        "prod(m, axis=1)": M.prod(1), "mean(m, axis=0)": M.mean(0), "min(m, axis=0)": M.min(0),
        "max(m, axis=1)": M.max(1), "norm(m, axis=1)": np.linalg.norm(M, axis=1), "cumsum(m[0])": M[0].cumsum(),
        "cumsum(m, axis=0)": M.cumsum(0), "cumsum(m, axis=1)": M.cumsum(1), "diff(m)": np.diff(M),
        "[[k, 2], [3, 4]] @ m": np.array([[1, 2], [3, 4]]) @ M, "diag(m @ a)": np.diag(M @ A),
        "outer(v, m[:, 0])": np.outer(V, M[:, 0]), "where(m > 0, m, v)": np.where(M > 0, M, V),
    }.items(),
)  # fmt: skip
def test_matrices_agree_with_numpy(text, expected):
    weights = np.random.default_rng(0).uniform(1, 2, np.shape(expected))
    model = MODEL | {"constants": {"weights": weights.tolist()}}
    found = value_of(f"sum(weights * ({text}))", [*M.ravel(), 1], **model)
    assert found == pytest.approx((weights * expected).sum(), rel=1e-13)


@pytest.mark.parametrize(
    ("text", "shapes"),
    [("m + a", ["2 x 3", "3 x 2"]), ("m @ m", ["2 x 3"]), ("a * v", ["3 x 2", "list of 3"]), ("m", ["2 x 3"])],
)
def test_shapes_that_do_not_fit_are_named(text, shapes):
    detail = refusal_of(text, **MODEL).detail
    assert all(shape in detail for shape in shapes)


def test_an_operation_on_a_matrix_is_one_node():
    def nodes(size):
        problem = build("sum(exp(m) * m)", [{"name": "m", "size": [size, size]}])
        return len(in_order([problem.model.objective]))

    assert nodes(2) == nodes(100)


@pytest.mark.parametrize(
    "text",
    ["v[:, None] - v", "v[None, :] * v[:, None]", "outer(v, v)", "v[:, None] @ v[None, :]", "v[None, :][zeros, :]"],
)
def test_a_matrix_past_the_limit_is_refused_before_memory_is_spent(text):
    tracemalloc.start()
    try:
        refusal = refusal_of(f"sum({text})", [{"name": "v", "size": 4000}], data={"zeros": [0] * 4000})
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert "FORMULA_WORK" in refusal.detail
    assert peak < 4000 * 4000  # a byte for each element


def test_a_list_of_lists_that_is_no_matrix_is_still_one_long_list():
    problem = build("dot([[1, 2], [3]], w)")
    assert "one long list" in problem.warnings[0]
    assert value_of("dot([[1, 2], [3]], w)") == 17
