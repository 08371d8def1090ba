"""`auto` for several objectives: moves share each batch by their recent gains, and hypervolume decides who survives.

With constraints, scouts that ignore them cross infeasible regions, and near misses are repaired by linear models.
"""

import numpy as np

from optiswarm.engine.algorithms.auto.sequence import Auto
from optiswarm.engine.algorithms.base import Parameters, Setup
from optiswarm.engine.algorithms.several import shares
from optiswarm.engine.algorithms.several.base import FrontAlgorithm, parts_of
from optiswarm.engine.algorithms.several.guide import Guide
from optiswarm.engine.algorithms.several.linear_models import squared_distances
from optiswarm.engine.algorithms.several.moves import MUTATE, PRIOR, make_children
from optiswarm.engine.algorithms.several.volume_selection import ends_of, extent_of, fittest, scaled
from optiswarm.engine.core.scores import Scores
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.numerics.random import fill_uniform

_NOMINAL_BUDGET = 100_000  # of a run that only time limits
_FIRST_SIZE, _LAST_SIZE = 60, 120  # of the elite, at 10,000 evaluations
_NEIGHBOURS = 8
_RECENT_MATES = 100
_AT_THE_ENDS = 0.05  # the share of parents that are ends or corners of the front
_WORTH_OF_A_GAP = 0.02  # filling one, beside an advance of the same length
_SLOW_PACE = 0.01  # an advance, as a share of the front's extent, at which refining gains little
_MUTATION_WHEN_STILL = 5.0  # added to its prior
_ELITE, _SCOUT, _REPAIR = range(3)  # where a child comes from


class Adaptive(FrontAlgorithm[Parameters]):
    """The population is the least size of a batch. Points are held in rows, as `Guide` lays them out."""

    about = Auto.about

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return 20

    def prepare(self, setup: Setup) -> None:
        super().prepare(setup)
        budget = setup.budget or _NOMINAL_BUDGET
        self._batch = max(setup.population, min(budget // 200, 100))
        self._sample = min(budget // 50, 200)
        self._growth = min((budget / 10_000) ** 0.5, 2.0)
        self._guide = guide = Guide(setup)
        self._values, self._position = guide.values, guide.position
        self.elite, self.scouts, self.recent, self.near_misses = (np.zeros((0, guide.position.stop)) for _ in range(4))
        self.ranks = np.zeros(0, np.int64)  # of the elite
        self.told, self.progress = 0, 0.0
        self.pace = 1.0  # the fading mean of each batch's greatest advance
        self.by_move = np.zeros((2, len(PRIOR)))
        self.by_source = np.zeros((2, 1 + bool(setup.constraints) + guide.projects))
        self.by_guidance = np.zeros((2, 1 + guide.is_useful))
        self.origins = np.zeros((4, 0), np.int64)  # each trial's move, source, guidance and parent among the elite

    def current_positions(self) -> Matrix:
        return self.elite[:, self._position].copy()

    def _draws(self, count: int) -> Vector:
        out = np.empty((1, count))
        fill_uniform(self.rng, out)
        return out[0]

    def breed(self, clock: Clock) -> None:
        self.progress, count = clock.reached, self._batch
        self.trials, self.origins = np.empty((count, len(self.lower))), np.full((4, count), -1)
        if self.told < self._sample or not len(self.elite):
            self.place_anew(self.trials)
            return
        moves, sources, guided, parents = self.origins
        moves[:] = shares.choose(self.by_move, self._prior(), 2 * (1 - self.progress), self._draws(count))
        for choices, record in ((sources, self.by_source), (guided, self.by_guidance)):
            choices[:] = shares.choose(record, np.ones(record.shape[1]), 0.0, self._draws(count))
        sources[np.flatnonzero(sources == _REPAIR)[len(self.near_misses) :]] = _ELITE
        moves[sources == _REPAIR], guided[sources != _ELITE] = -1, -1
        front = self.elite[self.ranks == 0, self._values]
        if len(chosen := np.flatnonzero(sources == _ELITE)):
            parents[chosen] = self._parents(self.elite, len(front), len(chosen))
        if len(chosen := np.flatnonzero(guided == 0)):
            self.trials[chosen] = self._children(self.elite, front, parents[chosen], moves[chosen])
        if len(chosen := np.flatnonzero(guided == 1)):
            each = np.repeat(chosen, self._guide.candidates)
            candidates = self._children(self.elite, front, parents[each], moves[each])
            self.trials[chosen] = self._guided(self.elite[parents[chosen]], front, candidates)
        if len(chosen := np.flatnonzero(sources == _SCOUT)):
            scouts = self._parents(self.scouts, len(self.scouts), len(chosen))
            self.trials[chosen] = self._children(self.scouts, self.scouts[:, self._values], scouts, moves[chosen])
        if len(chosen := np.flatnonzero(sources == _REPAIR)):
            misses = self.near_misses[: len(chosen)]
            self.trials[chosen] = self._guided(misses, front, misses[:, self._position])

    def _prior(self) -> Vector:
        """A front that has come to rest may be a local one, which only a mutation can leave."""
        prior = PRIOR.copy()
        prior[MUTATE] += _MUTATION_WHEN_STILL / (1 + (self.pace / _SLOW_PACE) ** 2)
        return prior

    def _parents(self, rows: Matrix, leading: int, count: int) -> Indices:
        values, draws = rows[:leading, self._values], self._draws(count)
        ends = values.argmin(axis=0) if values.shape[1] == 2 else ends_of(scaled(values, values))
        anyone, end = (draws * len(rows)).astype(np.int64), (draws * len(ends)).astype(np.int64)
        return np.where(self._draws(count) < _AT_THE_ENDS, ends[end], anyone)

    def _children(self, rows: Matrix, front: Matrix, parents: Indices, moves: Indices) -> Matrix:
        units, (distinct, places) = scaled(rows[:, self._values], front), np.unique(parents, return_inverse=True)
        near = squared_distances(units[distinct], units).argsort(axis=1, kind="stable")[places, :_NEIGHBOURS]
        pool = np.concatenate((rows[:, self._position], self.recent[-_RECENT_MATES:, self._position]))
        children, spare = np.empty((len(moves), len(self.lower))), np.empty(len(self.lower))
        box = self._kinds, self.lower, self.upper
        make_children(self.rng, *box, pool, len(rows), parents, np.ascontiguousarray(near), moves, spare, children)
        return self._snapped(children.clip(self.lower, self.upper))

    def _guided(self, parents: Matrix, front: Matrix, candidates: Matrix) -> Matrix:
        """A parent counts most the objectives in which it does well, which pushes the front outwards."""
        units = scaled(parents[:, self._values], front).clip(0, 1)
        weights = 1 / (units + 0.1) / extent_of(self.elite[:, self._values], front)
        known = np.concatenate((self.recent, self.elite))
        return self._guide.improved(known, parents, weights, candidates.reshape(len(parents), -1, len(self.lower)))

    def _snapped(self, positions: Matrix) -> Matrix:
        space = self._space
        if not space.stepped.any():
            return positions
        return np.where(space.stepped, space.encode(space.decode(positions)), positions)

    def learn(self, scores: Scores) -> None:
        values, violations = parts_of(scores)
        self.told += len(scores)
        valid = np.flatnonzero(violations < np.inf)
        if not len(valid):
            return
        limits = self._constraints[:, : self._guide.constraints].clip(-1e100, 1e100)
        rows = np.column_stack((violations, values, limits, self._snapped(self.trials)))[valid]
        size = int(self._growth * (_FIRST_SIZE + (_LAST_SIZE - _FIRST_SIZE) * self.progress))
        size, before = max(size, 2 * values.shape[1], 6), self.elite
        entered = self._select(rows, self.origins[3, valid] if len(before) else np.full(len(rows), -1), size)
        if len(before):
            gains = np.zeros(len(scores))
            gains[valid[entered]] = self._gains(before, rows[entered])
            for record, choices in zip((self.by_move, self.by_source, self.by_guidance), self.origins[:3], strict=True):
                shares.credit(record, choices, gains)
        self.recent = np.concatenate((self.recent, rows))[-max(self._guide.points_needed, _RECENT_MATES) :]
        if self._constraints.size:
            self._keep_infeasible(rows, size // 2)

    def _select(self, rows: Matrix, parents: Indices, size: int) -> Indices:
        """Returns the rows that entered the elite.

        Of a parent and a child, one that the other dominates goes first, as in GDE3. So no family soon takes over.
        """
        old, union = len(self.elite), np.concatenate((self.elite, rows))
        children = old + np.flatnonzero(parents >= 0)
        parents = parents[parents >= 0]
        change = union[children, : self._values.stop] - union[parents, : self._values.stop]
        improves, stays = (change <= 0).all(axis=1), np.ones(len(union), np.bool_)
        stays[parents[improves]] = stays[children[(change >= 0).all(axis=1) & ~improves]] = False
        rivals = np.flatnonzero(stays)
        kept, self.ranks = fittest(np.ascontiguousarray(union[rivals, self._values]), union[rivals, 0], size)
        kept = rivals[kept]
        self.elite = union[kept]
        return kept[kept >= old] - old

    def _keep_infeasible(self, rows: Matrix, size: int) -> None:
        union = np.concatenate((self.scouts, rows))
        self.scouts = union[fittest(union[:, self._values].copy(), np.zeros(len(union)), size)[0]]
        misses, feasible = rows[rows[:, 0] > 0], self.elite[self.elite[:, 0] == 0, self._values]
        is_beaten_by = np.all(feasible <= misses[:, None, self._values], axis=2)
        misses = misses[~np.any(is_beaten_by, axis=1)]
        self.near_misses = misses[misses[:, 0].argsort(kind="stable")]

    def _gains(self, before: Matrix, entered: Matrix) -> Vector:
        """Mostly by how far each new point is ahead of an old one in every objective."""
        feasible = before[before[:, 0] == 0, self._values]
        if not len(feasible):
            return 1.0 + 3.0 * (entered[:, 0] < before[0, 0])
        units = scaled(np.concatenate((feasible, entered[:, self._values])), self.elite[self.ranks == 0, self._values])
        leads = units[: len(feasible)] - units[len(feasible) :, None]
        advance, gap = leads.min(axis=2).max(axis=1).clip(0, 1), leads.max(axis=2).min(axis=1).clip(0, 1)
        self.pace += 0.2 * (float(advance[entered[:, 0] == 0].max(initial=0)) - self.pace)
        return np.sqrt(np.where(entered[:, 0] == 0, advance + _WORTH_OF_A_GAP * gap, 0.0)) + 1e-6
