"""SplitMix64 in plain Python, to replay what a kernel drew."""

import math

import numpy as np

WORD = 2**64


def rng_at(state):
    return np.array([state], dtype=np.uint64)


class Draws:
    """Continues from a generator's present state, and leaves that generator alone."""

    def __init__(self, rng):
        self.state = int(rng[0])

    def word(self):
        self.state = z = (self.state + 0x9E3779B97F4A7C15) % WORD
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % WORD
        z = (z ^ z >> 27) * 0x94D049BB133111EB % WORD
        return z ^ z >> 31

    def uniform(self):
        return (self.word() >> 11) / 2**53

    def below(self, count):
        return int(self.uniform() * count)

    def other_than(self, count, *taken):
        while (index := self.below(count)) in taken:
            pass
        return index

    def one_or_two(self):
        return 1 + self.below(2)

    def normal(self):
        return math.sqrt(-2 * math.log(1 - self.uniform())) * math.cos(2 * math.pi * self.uniform())

    def cauchy(self):
        return math.tan(math.pi * (self.uniform() - 0.5))

    def singly(self, count):
        return np.array([self.uniform() for _ in range(count)])

    def uniforms(self, *shape):
        """A bulk fill, which uses draws up in eights."""
        size = math.prod(shape)
        return self.singly(8 * math.ceil(size / 8))[:size].reshape(shape)

    def normals(self, *shape):
        """A bulk fill: eight radii and eight angles give eight cosine and eight sine terms."""
        size, values = math.prod(shape), []
        while len(values) < size:
            radius, angle = np.sqrt(-2 * np.log(1 - self.singly(8))), 2 * np.pi * self.singly(8)
            values += [*(radius * np.cos(angle)), *(radius * np.sin(angle))]
        return np.reshape(values[:size], shape)
