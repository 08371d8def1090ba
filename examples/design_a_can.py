"""A design problem in formulas: the 330 ml can that takes the least metal. Start a service first: make run"""

from optiswarm_client import Client

problem = {
    "variables": [
        {"name": "radius", "lower": 1, "upper": 20},
        {"name": "height", "lower": 1, "upper": 40},
        {"name": "wall", "values": [0.008, 0.01, 0.012, 0.015]},
    ],
    "constants": {"density": 2.7},
    "definitions": {"area": "2*pi*radius^2 + 2*pi*radius*height"},
    "minimize": "density * wall * area",
    "constraints": ["pi * radius^2 * height >= 330", "radius / wall <= 375", "wall >= 0.01"],
}

best = Client().submit(problem, seed=1).wait().result.best
print("radius {radius:.3f} cm, height {height:.3f} cm, wall {wall} cm:".format(**best.variables), f"{best.value:.3f} g")
