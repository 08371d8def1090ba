"""The built-in problems in plain Python, one point at a time, in the form that the literature gives them."""

from itertools import pairwise
from math import cos, e, exp, floor, pi, prod, sin, sqrt


def u(x, a, k, m):
    return k * (x - a) ** m if x > a else k * (-x - a) ** m if x < -a else 0


def penalized_1(x):
    y = [1 + (v + 1) / 4 for v in x]
    inner = sum((a - 1) ** 2 * (1 + 10 * sin(pi * b) ** 2) for a, b in pairwise(y))
    return pi / len(x) * (10 * sin(pi * y[0]) ** 2 + inner + (y[-1] - 1) ** 2) + sum(u(v, 10, 100, 4) for v in x)


def penalized_2(x):
    inner = sum((a - 1) ** 2 * (1 + sin(3 * pi * b) ** 2) for a, b in pairwise(x))
    last = (x[-1] - 1) ** 2 * (1 + sin(2 * pi * x[-1]) ** 2)
    return 0.1 * (sin(3 * pi * x[0]) ** 2 + inner + last) + sum(u(v, 5, 100, 4) for v in x)


def ackley(x):
    n = len(x)
    return -20 * exp(-0.2 * sqrt(sum(v**2 for v in x) / n)) - exp(sum(cos(2 * pi * v) for v in x) / n) + 20 + e


def zakharov(x):
    weighted = sum(0.5 * i * v for i, v in enumerate(x, 1))
    return sum(v**2 for v in x) + weighted**2 + weighted**4


def foxholes(x):
    holes = [(a, b) for b in (-32, -16, 0, 16, 32) for a in (-32, -16, 0, 16, 32)]
    return 1 / (1 / 500 + sum(1 / (j + (x[0] - a) ** 6 + (x[1] - b) ** 6) for j, (a, b) in enumerate(holes, 1)))


def kowalik(x):
    rates = (0.1957, 0.1947, 0.1735, 0.1600, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246)
    doses = (4, 2, 1, 1 / 2, 1 / 4, 1 / 6, 1 / 8, 1 / 10, 1 / 12, 1 / 14, 1 / 16)
    return sum(
        (a - x[0] * (b**2 + b * x[1]) / (b**2 + b * x[2] + x[3])) ** 2 for a, b in zip(rates, doses, strict=True)
    )


def six_hump_camel(point):
    x, y = point
    return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (-4 + 4 * y**2) * y**2


def branin(point):
    x, y = point
    return (y - 5.1 * x**2 / (4 * pi**2) + 5 * x / pi - 6) ** 2 + 10 * (1 - 1 / (8 * pi)) * cos(x) + 10


def goldstein_price(point):
    x, y = point
    first = 1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2)
    return first * (30 + (2 * x - 3 * y) ** 2 * (18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2))


# Each term's c, its row of A, and its row of P times 10,000.
HARTMANN_3 = (
    (1.0, (3, 10, 30), (3689, 1170, 2673)),
    (1.2, (0.1, 10, 35), (4699, 4387, 7470)),
    (3.0, (3, 10, 30), (1091, 8732, 5547)),
    (3.2, (0.1, 10, 35), (381.5, 5743, 8828)),
)
HARTMANN_6 = (
    (1.0, (10, 3, 17, 3.5, 1.7, 8), (1312, 1696, 5569, 124, 8283, 5886)),
    (1.2, (0.05, 10, 17, 0.1, 8, 14), (2329, 4135, 8307, 3736, 1004, 9991)),
    (3.0, (3, 3.5, 1.7, 10, 17, 8), (2348, 1451, 3522, 2883, 3047, 6650)),
    (3.2, (17, 8, 0.05, 10, 0.1, 14), (4047, 8828, 8732, 5743, 1091, 381)),
)
SHEKEL = (
    (0.1, (4, 4, 4, 4)),
    (0.2, (1, 1, 1, 1)),
    (0.2, (8, 8, 8, 8)),
    (0.4, (6, 6, 6, 6)),
    (0.4, (3, 7, 3, 7)),
    (0.6, (2, 9, 2, 9)),
    (0.3, (5, 5, 3, 3)),
    (0.7, (8, 1, 8, 1)),
    (0.5, (6, 2, 6, 2)),
    (0.5, (7, 3.6, 7, 3.6)),
)


def hartmann(terms):
    return lambda x: -sum(c * exp(-sum(a[j] * (v - p[j] / 1e4) ** 2 for j, v in enumerate(x))) for c, a, p in terms)


def shekel(wells):
    return lambda x: -sum(1 / (c + sum((v - a[j]) ** 2 for j, v in enumerate(x))) for c, a in SHEKEL[:wells])


def around_zero(reach):
    return [(-reach, reach)]


# The function, its bounds, and its published least value (at dimension 30, where it scales).
CLASSIC = {
    "sphere": (lambda x: sum(v**2 for v in x), around_zero(100), 0),
    "schwefel-2.22": (lambda x: sum(map(abs, x)) + prod(map(abs, x)), around_zero(10), 0),
    "schwefel-1.2": (lambda x: sum(sum(x[: i + 1]) ** 2 for i in range(len(x))), around_zero(100), 0),
    "schwefel-2.21": (lambda x: max(map(abs, x)), around_zero(100), 0),
    "rosenbrock": (lambda x: sum(100 * (b - a**2) ** 2 + (a - 1) ** 2 for a, b in pairwise(x)), around_zero(30), 0),
    "step": (lambda x: sum(floor(v + 0.5) ** 2 for v in x), around_zero(100), 0),
    "offset-sphere": (lambda x: sum((v + 0.5) ** 2 for v in x), around_zero(100), 0),
    "quartic-noise": (lambda x: sum(i * v**4 for i, v in enumerate(x, 1)), around_zero(1.28), 0),
    "schwefel-2.26": (lambda x: sum(-v * sin(sqrt(abs(v))) for v in x), around_zero(500), -12569.487),
    "rastrigin": (lambda x: sum(v**2 - 10 * cos(2 * pi * v) + 10 for v in x), around_zero(5.12), 0),
    "ackley": (ackley, around_zero(32), 0),
    "griewank": (
        lambda x: sum(v**2 for v in x) / 4000 - prod(cos(v / sqrt(i)) for i, v in enumerate(x, 1)) + 1,
        around_zero(600),
        0,
    ),
    "penalized-1": (penalized_1, around_zero(50), 0),
    "penalized-2": (penalized_2, around_zero(50), 0),
    "foxholes": (foxholes, around_zero(65.536), 0.998004),
    "kowalik": (kowalik, around_zero(5), 3.07486e-4),
    "six-hump-camel": (six_hump_camel, around_zero(5), -1.0316285),
    "branin": (branin, [(-5, 10), (0, 15)], 0.397887),
    "goldstein-price": (goldstein_price, around_zero(2), 3),
    "hartmann-3": (hartmann(HARTMANN_3), [(0, 1)], -3.86278),
    "hartmann-6": (hartmann(HARTMANN_6), [(0, 1)], -3.32237),
    "shekel-5": (shekel(5), [(0, 10)], -10.1532),
    "shekel-7": (shekel(7), [(0, 10)], -10.40294),
    "shekel-10": (shekel(10), [(0, 10)], -10.53641),
    "bent-cigar": (lambda x: x[0] ** 2 + 1e6 * sum(v**2 for v in x[1:]), around_zero(100), 0),
    "zakharov": (zakharov, [(-5, 10)], 0),
    "alpine": (lambda x: sum(abs(v * sin(v) + 0.1 * v) for v in x), around_zero(10), 0),
}


def spring(x1, x2, x3):
    return (x3 + 2) * x2 * x1**2, [
        1 - x2**3 * x3 / (71785 * x1**4),
        (4 * x2**2 - x1 * x2) / (12566 * (x2 * x1**3 - x1**4)) + 1 / (5108 * x1**2) - 1,
        1 - 140.45 * x1 / (x2**2 * x3),
        (x1 + x2) / 1.5 - 1,
    ]


def gear_train(x1, x2, x3, x4):
    return (1 / 6.931 - x2 * x3 / (x1 * x4)) ** 2, []


def speed_reducer(x1, x2, x3, x4, x5, x6, x7):
    weight = 0.7854 * x1 * x2**2 * (3.3333 * x3**2 + 14.9334 * x3 - 43.0934) - 1.508 * x1 * (x6**2 + x7**2)
    return weight + 7.4777 * (x6**3 + x7**3) + 0.7854 * (x4 * x6**2 + x5 * x7**2), [
        27 / (x1 * x2**2 * x3) - 1,
        397.5 / (x1 * x2**2 * x3**2) - 1,
        1.93 * x4**3 / (x2 * x3 * x6**4) - 1,
        1.93 * x5**3 / (x2 * x3 * x7**4) - 1,
        sqrt((745 * x4 / (x2 * x3)) ** 2 + 16.9e6) / (110 * x6**3) - 1,
        sqrt((745 * x5 / (x2 * x3)) ** 2 + 157.5e6) / (85 * x7**3) - 1,
        x2 * x3 / 40 - 1,
        5 * x2 / x1 - 1,
        x1 / (12 * x2) - 1,
        (1.5 * x6 + 1.9) / x4 - 1,
        (1.1 * x7 + 1.9) / x5 - 1,
    ]


def reducer_bounds(x5):
    return [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (x5, 8.3), (2.9, 3.9), (5, 5.5)]


def welded_beam(x1, x2, x3, x4):
    p, span, young, shear = 6000, 14, 30e6, 12e6
    r = sqrt(x2**2 / 4 + ((x1 + x3) / 2) ** 2)
    j = 2 * (sqrt(2) * x1 * x2 * (x2**2 / 12 + ((x1 + x3) / 2) ** 2))
    tau1, tau2 = p / (sqrt(2) * x1 * x2), p * (span + x2 / 2) * r / j
    critical = 4.013 * young * sqrt(x3**2 * x4**6 / 36) / span**2 * (1 - x3 / (2 * span) * sqrt(young / (4 * shear)))
    return 1.10471 * x1**2 * x2 + 0.04811 * x3 * x4 * (14 + x2), [
        sqrt(tau1**2 + 2 * tau1 * tau2 * x2 / (2 * r) + tau2**2) - 13600,
        504000 / (x4 * x3**2) - 30000,
        x1 - x4,
        0.10471 * x1**2 + 0.04811 * x3 * x4 * (14 + x2) - 5,
        0.125 - x1,
        2.1952 / (x3**3 * x4) - 0.25,
        p - critical,
    ]


def pressure_vessel(x1, x2, x3, x4):
    return 0.6224 * x1 * x3 * x4 + 1.7781 * x2 * x3**2 + 3.1661 * x1**2 * x4 + 19.84 * x1**2 * x3, [
        -x1 + 0.0193 * x3,
        -x2 + 0.00954 * x3,
        -pi * x3**2 * x4 - 4 / 3 * pi * x3**3 + 750 * 12**3,
        x4 - 240,
    ]


def three_bar_truss(x1, x2):
    return 100 * (2 * sqrt(2) * x1 + x2), [
        2 * (sqrt(2) * x1 + x2) / (sqrt(2) * x1**2 + 2 * x1 * x2) - 2,
        2 * x2 / (sqrt(2) * x1**2 + 2 * x1 * x2) - 2,
        2 / (x1 + sqrt(2) * x2) - 2,
    ]


def cantilever_beam(*x):
    return 0.0624 * sum(x), [sum(c / v**3 for c, v in zip((61, 37, 19, 7, 1), x, strict=True)) - 1]


# The objective with its constraints, the bounds, and the best known value.
ENGINEERING = {
    "spring": (spring, [(0.05, 2), (0.25, 1.3), (2, 15)], 0.01266523279),
    "gear-train": (gear_train, [(12, 60)] * 4, 2.700857149e-12),
    "speed-reducer": (speed_reducer, reducer_bounds(7.3), 2994.471066),
    "speed-reducer-7.8": (speed_reducer, reducer_bounds(7.8), 2996.348165),
    "welded-beam": (welded_beam, [(0.1, 2), (0.1, 10), (0.1, 10), (0.1, 2)], 1.724852309),
    "pressure-vessel": (pressure_vessel, [(0.0625, 99 * 0.0625)] * 2 + [(10, 200)] * 2, 6059.714335),
    "three-bar-truss": (three_bar_truss, [(0, 1)] * 2, 263.8958434),
    "cantilever-beam": (cantilever_beam, [(0.01, 100)] * 5, 1.339956361),
}
