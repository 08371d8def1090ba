"""The Gaussian process and the quadratics, apart from any search."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from optiswarm.engine.surrogates.cube import squared_distances
from optiswarm.engine.surrogates.gaussian_process import GaussianProcess, first_settings, tuned
from optiswarm.engine.surrogates.quadratic import Quadratics
from optiswarm.engine.surrogates.warping import warped_constraint, warped_values

ORDERED = np.zeros(3, dtype=bool)


def fitted(units, values, noisy=False):
    settings = tuned(units, values, ORDERED, first_settings(3, noisy), noisy, 40)
    return GaussianProcess(units, values, ORDERED, settings), settings


def test_a_process_predicts_new_points_and_finds_the_variable_that_does_not_matter():
    units = np.random.default_rng(0).random((110, 3))
    values = np.sin(6 * units[:, 0]) + units[:, 1] ** 2
    surrogate, settings = fitted(units[:60], values[:60])
    means, deviations = surrogate.predict(units[60:])
    assert np.abs(means - values[60:]).mean() < 0.02
    assert np.mean(np.abs(means - values[60:]) < 3 * deviations) > 0.9
    assert settings[0] < settings[1] < settings[2]


def test_a_process_measures_noise():
    rng = np.random.default_rng(0)
    units = rng.random((150, 3))
    surrogate, _ = fitted(units, 3 * units[:, 0] ** 2 + rng.normal(0, 0.2, 150), noisy=True)
    assert surrogate.noise == pytest.approx(0.2, rel=0.2)


def test_an_expected_point_keeps_the_mean_and_loses_its_doubt():
    units = np.random.default_rng(0).random((11, 3))
    surrogate, _ = fitted(units[1:], np.sin(6 * units[1:, 0]))
    mean, deviation = surrogate.predict(units[:1])
    surrogate.expect(units[:1])
    assert surrogate.predict(units[:1])[0] == pytest.approx(mean)
    assert surrogate.predict(units[:1])[1] < deviation / 4


def test_text_choices_are_equally_far_apart():
    units = np.array([[0.1], [0.5], [0.9]])
    assert squared_distances(units, units, np.array([True])).tolist() == (1 - np.eye(3)).tolist()


def test_warps_keep_order_and_sign_and_draw_in_huge_values():
    values = np.array([-3, -1, 0, 2, 5, 1e300])
    assert np.all(np.diff(warped_values(values)) > 0)
    assert warped_values(values)[-1] < 10 * warped_values(values)[-2]
    assert np.array_equal(np.sign(warped_constraint(values)), np.sign(values))


def test_enough_points_give_a_quadratic_exactly_and_few_a_plane():
    x = np.random.default_rng(0).normal(size=(16, 3))
    gradient, hessian = np.array([1.0, -2, 3]), np.array([[4.0, 1, 0], [1, 2, -1], [0, -1, 6]])
    bowl = Quadratics(x, (x @ gradient + 0.5 * ((x @ hessian) * x).sum(axis=1))[:, None], [np.eye(3)])
    assert bowl.gradients[0] == pytest.approx(gradient, abs=1e-6)
    assert bowl.hessians[0] == pytest.approx(hessian, abs=1e-6)
    plane = Quadratics(x[:6], x[:6] @ gradient[:, None], [np.eye(3)])
    assert plane.gradients[0] == pytest.approx(gradient, abs=1e-6)


def test_a_quadratics_slope_is_that_of_its_prediction():
    x = np.random.default_rng(0).normal(size=(16, 3))
    surrogate = Quadratics(x, np.column_stack((np.expm1(x).sum(axis=1), np.sin(x[:, 0]))), [np.diag([1.0, 2, 3])])
    at = np.array([0.3, -0.5, 0.2])
    assert surrogate.predict(at)[1] == pytest.approx(
        approx_fprime(at, lambda x: surrogate.predict(x)[0], 1e-6), abs=1e-4
    )
