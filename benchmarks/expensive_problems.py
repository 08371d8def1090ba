"""Problems for searches of a hundred evaluations. Even places in each row are for design, odd ones are held out."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy import cos, exp, pi, sin, sqrt


@dataclass(frozen=True)
class Task:
    name: str
    row: str
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    evaluate: Callable  # of a point: its value, then its constraints
    held_out: bool


def weights(z, condition):
    return condition ** np.linspace(0, 1, len(z))


def levy(z):
    w = 1 + z / 2
    inner = ((w[:-1] - 1) ** 2 * (1 + 10 * sin(pi * w[:-1] + 1) ** 2)).sum()
    return sin(pi * w[0]) ** 2 + inner + (w[-1] - 1) ** 2 * (1 + sin(2 * pi * w[-1]) ** 2)


def zakharov(z):
    s = 0.5 * np.arange(1, len(z) + 1) @ z
    return z @ z + s**2 + s**4


def wells(z):
    centres = np.random.default_rng(len(z)).uniform(-3, 3, (7, len(z)))
    centres[0] = 0
    return -(np.linspace(1, 0.4, 7) * exp(-((z - centres) ** 2).sum(axis=1) / (1.5 * len(z)))).sum()


# Each is least at or near z = 0, and is searched in a box of width 10.
SHAPES = {
    "sphere": lambda z: z @ z,
    "ellipsoid": lambda z: weights(z, 1e4) @ z**2,
    "cigar": lambda z: z[0] ** 2 + 1e3 * z[1:] @ z[1:],
    "rosenbrock": lambda z: (100 * (z[1:] / 2 + 1 - (z[:-1] / 2 + 1) ** 2) ** 2 + z[:-1] ** 2 / 4).sum(),
    "rastrigin": lambda z: (z**2 + 10 - 10 * cos(2 * pi * z)).sum(),
    "ackley": lambda z: 20 + np.e - 20 * exp(-0.2 * sqrt(36 * (z**2).mean())) - exp(cos(12 * pi * z).mean()),
    "griewank": lambda z: 1 + 2.5 * z @ z - cos(100 * z / sqrt(np.arange(1, len(z) + 1))).prod(),
    "styblinski": lambda z: ((z - 2.9) ** 4 - 16 * (z - 2.9) ** 2 + 5 * (z - 2.9)).sum() / 2,
    "powers": lambda z: sqrt((np.abs(z) ** np.linspace(2, 6, len(z))).sum()),
    "kinks": lambda z: weights(z, 10) @ np.abs(z),
    "ridge": lambda z: z[0] ** 2 + 20 * sqrt(z[1:] @ z[1:]),
    "exponential": lambda z: (exp(z) - z - 1) @ weights(z, 10),
    "log-cosh": lambda z: np.log(np.cosh(z * weights(z, 5))).sum(),
    "sums": lambda z: (np.cumsum(z) ** 2).sum(),
    "levy": levy,
    "zakharov": zakharov,
    "wells": wells,
}


def moved(shape, dimension, rotated=False, integer=False, limits=0):
    """A shape with its optimum away from the centre; `limits` balls and planes cut that optimum off."""
    name = f"{'rotated ' * rotated}{shape} {dimension}"
    rng = np.random.default_rng(zlib.crc32(f"{name} {integer} {limits}".encode()))
    shift = rng.uniform(1, 3.5, dimension) * rng.choice([-1, 1], dimension)
    if shape == "styblinski":
        shift = rng.uniform(-3.5, -1.5, dimension)
    turn = np.linalg.qr(rng.normal(size=(dimension, dimension)))[0] if rotated else np.eye(dimension)
    whole = (np.arange(dimension) % 2 == 0) & integer
    scale = np.where(whole, rng.choice([1, 2, 4], dimension), 1)
    inside = rng.uniform(-3, 3, dimension)
    normals = (shift - inside) + rng.normal(size=(limits, dimension))

    def evaluate(x):
        y = x / scale
        planes = normals @ (y - (inside + shift) / 2)
        planes[1::2] += 0.5 * ((y - inside) ** 2).sum() - 0.25 * ((shift - inside) ** 2).sum()
        return [SHAPES[shape](turn @ (y - shift)), *planes]

    return name, -5.0 * scale, 5.0 * scale, whole, evaluate


def stated(name, lower, upper, function, integer=()):
    whole = np.isin(np.arange(len(lower)), integer)
    return name, np.array(lower, float), np.array(upper, float), whole, lambda x: np.atleast_1d(function(*x))


def branin(a, b):
    return (b - 5.1 * a * a / (4 * pi * pi) + 5 * a / pi - 6) ** 2 + 10 * (1 - 1 / (8 * pi)) * cos(a) + 10


def camel(a, b):
    return (4 - 2.1 * a * a + a**4 / 3) * a * a + a * b + (4 * b * b - 4) * b * b


def goldstein_price(a, b):
    first = 1 + (a + b + 1) ** 2 * (19 - 14 * a + 3 * a * a - 14 * b + 6 * a * b + 3 * b * b)
    return first * (30 + (2 * a - 3 * b) ** 2 * (18 - 32 * a + 12 * a * a + 48 * b - 36 * a * b + 27 * b * b))


def michalewicz(*x):
    return -sum(sin(v) * sin(k * v * v / pi) ** 20 for k, v in enumerate(x, 1))


def decay_fit(a, b, c, d):
    t = np.linspace(0, 4, 12)
    return ((a * exp(-b * t) + c * exp(-d * t) - 3 * exp(-2.2 * t) - 1.2 * exp(-0.3 * t)) ** 2).sum()


def spring(d, coil, n):
    shear = (4 * coil**2 - d * coil) / (12566 * (coil * d**3 - d**4)) + 1 / (5108 * d * d) - 1
    surge = 1 - 140.45 * d / (coil**2 * n)
    return (n + 2) * coil * d * d, 1 - coil**3 * n / (71785 * d**4), shear, surge, (d + coil) / 1.5 - 1


def vessel(shell, head, r, length):
    cost = 0.6224 * shell * r * length + 1.7781 * head * r * r + 3.1661 * shell**2 * length + 19.84 * shell**2 * r
    return cost, 0.0193 * r - shell, 0.00954 * r - head, 1296000 - pi * r * r * length - 4 / 3 * pi * r**3


def cantilever(*x):
    return 0.0624 * sum(x), np.array([61, 37, 19, 7, 1]) @ np.array(x) ** -3.0 - 1


def truss(a, b):
    shared = sqrt(2) * a * a + 2 * a * b
    stresses = (sqrt(2) * a + b) / shared, b / shared, 1 / (a + sqrt(2) * b)
    return 100 * (2 * sqrt(2) * a + b), *(2 * stress - 2 for stress in stresses)


def g9(a, b, c, d, e, f, g):
    value = (a - 10) ** 2 + 5 * (b - 12) ** 2 + c**4 + 3 * (d - 11) ** 2 + 10 * e**6 + 7 * f * f + g**4
    return (
        value - 4 * f * g - 10 * f - 8 * g,
        2 * a * a + 3 * b**4 + c + 4 * d * d + 5 * e - 127,
        7 * a + 3 * b + 10 * c * c + d - e - 282,
        23 * a + b * b + 6 * f * f - 8 * g - 196,
        4 * a * a + b * b - 3 * a * b + 2 * c * c + 5 * f - 11 * g,
    )


def g6(a, b):
    return (a - 10) ** 3 + (b - 20) ** 3, 100 - (a - 5) ** 2 - (b - 5) ** 2, (a - 6) ** 2 + (b - 5) ** 2 - 82.81


def waves(a, b):
    return a + b, 1.5 - a - 2 * b - 0.5 * sin(2 * pi * (a * a - 2 * b)), a * a + b * b - 1.5


def islands(a, b):
    return cos(2 * a) * cos(b) + sin(a), cos(a + b) - 0.5


_ROWS = {
    "real": [
        stated("branin", [-5, 0], [10, 15], branin),
        stated("camel", [-2, -1.5], [4, 2.5], camel),
        stated("goldstein-price", [-2, -2], [2, 2], goldstein_price),
        stated("decay fit", [0, 0, 0, 0], [5, 5, 5, 5], decay_fit),
        moved("ellipsoid", 6, True),
        moved("cigar", 8, True),
        moved("rosenbrock", 4),
        moved("rosenbrock", 7),
        moved("ackley", 5),
        moved("griewank", 6),
        moved("rastrigin", 3),
        stated("michalewicz", [0] * 4, [pi] * 4, michalewicz),
        moved("levy", 8),
        moved("styblinski", 5),
        moved("wells", 4),
        moved("wells", 6),
        moved("exponential", 12, True),
        moved("log-cosh", 10, True),
        moved("zakharov", 6),
        moved("powers", 5, True),
        moved("kinks", 5),
        moved("ridge", 3, True),
        moved("sums", 10),
        moved("sphere", 13),
    ],
    "half integer": [
        stated("branin", [-5, 0], [10, 15], branin, [0]),
        moved("rastrigin", 2, integer=True),
        moved("ellipsoid", 6, True, True),
        moved("sums", 8, integer=True),
        moved("rosenbrock", 4, integer=True),
        moved("zakharov", 4, integer=True),
        moved("ackley", 6, integer=True),
        moved("levy", 6, integer=True),
        moved("styblinski", 4, integer=True),
        moved("wells", 4, integer=True),
        moved("log-cosh", 12, integer=True),
        moved("exponential", 10, True, True),
        moved("griewank", 8, integer=True),
        moved("kinks", 6, integer=True),
    ],
    "constrained": [
        stated("spring", [0.05, 0.25, 2], [2, 1.3, 15], spring),
        stated("vessel", [0.0625, 0.0625, 10, 10], [6.1875, 6.1875, 200, 200], vessel),
        stated("cantilever", [1] * 5, [20] * 5, cantilever),
        stated("truss", [0.01, 0.01], [1, 1], truss),
        stated("g9", [-6] * 7, [10] * 7, g9),
        stated("g6", [13, 0], [100, 100], g6),
        stated("waves", [0, 0], [1, 1], waves),
        stated("islands", [0, 0], [6, 6], islands),
        moved("sums", 10, limits=3),
        moved("ellipsoid", 8, limits=2),
        moved("rosenbrock", 4, limits=2),
        moved("exponential", 6, True, limits=4),
        moved("levy", 4, limits=1),
        moved("wells", 3, limits=2),
    ],
}
TASKS = [
    Task(name, row, *rest, held_out=place % 2 == 1)
    for row, entries in _ROWS.items()
    for place, (name, *rest) in enumerate(entries)
]
