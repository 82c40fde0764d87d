"""Reliability branching (Achterberg, Koch and Martin, 2005): try a split until its effect is known."""

from __future__ import annotations

import copy

from ....native import kernel
from .solver import Solver, Steps

# A variable, the last value of its lower side, the point's weight above, its likeliest value and how sure.
Doubt = tuple[int, int, float, int, float]

UPWARDS = 0.3  # with more weight than this, the upper side comes first: it tends to settle more
_RELIABLE = 1  # observations of each side
_TRIALS, _PATIENCE = 12, 4  # at one node: in all, and since the best
_TRIAL_ITERATIONS = 40  # enough to see which way the objective goes
_FAINT = 1e-6  # of the mean gain; keeps one side's gain in the score where the other has none
_DOUBT = 1500  # the work of scoring one


def side(variable: int, split: int, above: bool) -> list[int]:
    """One side of a split, as a decision."""
    return [variable, 0, split, int(not above)]


class Pseudocosts:
    """For each side of each variable, what the objective has gained for each unit of weight moved."""

    def __init__(self, variables: int) -> None:
        self._totals, self._counts = [0.0] * (2 * variables), [0] * (2 * variables)
        self._mean, self._observations = 0.0, 0

    def copy(self) -> Pseudocosts:
        other = copy.copy(self)
        other._totals, other._counts = list(self._totals), list(self._counts)
        return other

    def learn(self, doubt: Doubt, above: bool, gain: float) -> None:
        rate = max(gain, 0) / max(1 - doubt[2] if above else doubt[2], 0.01)
        self._totals[2 * doubt[0] + above] += rate
        self._counts[2 * doubt[0] + above] += 1
        self._observations += 1
        self._mean += (rate - self._mean) / self._observations

    def ranked(self, doubts: list[Doubt], meter: kernel.Meter) -> list[tuple[float, Doubt]]:
        kernel.spend(meter, _DOUBT * len(doubts))
        totals, counts, mean = self._totals, self._counts, self._mean or 1
        scored = []
        for doubt in doubts:
            low, high = 2 * doubt[0], 2 * doubt[0] + 1
            down = totals[low] / counts[low] if counts[low] else mean
            up = totals[high] / counts[high] if counts[high] else mean
            scored.append((self._score(down * doubt[2], up * (1 - doubt[2])), doubt))
        return sorted(scored, reverse=True)

    def choose(self, solver: Solver, doubts: list[Doubt]) -> Steps[tuple[Doubt, list[int]]]:
        """The split to take, and a bound for its lower and its upper side."""
        ranked = self.ranked(doubts, solver.meter)
        best, chosen, bounds, idle = -1.0, ranked[0][1], [0, 0], 0
        for score, doubt in ranked[:_TRIALS]:
            found = [0, 0]
            if len(ranked) > 1 and min(self._counts[2 * doubt[0] : 2 * doubt[0] + 2]) < _RELIABLE:
                score, found = yield from self._try(solver, doubt)
                if max(found) >= solver.incumbent.cost:
                    return doubt, found
            idle += 1
            if score > best:
                best, chosen, bounds, idle = score, doubt, found, 0
            if idle == _PATIENCE:
                break
        return chosen, bounds

    def _try(self, solver: Solver, doubt: Doubt) -> Steps[tuple[float, list[int]]]:
        relaxation, objective, gap = solver.relaxation, solver.objective, solver.gap
        mark, bounds, gains = relaxation.mark(), [], []
        for above in (False, True):
            bound = solver.incumbent.cost
            if relaxation.decide(side(doubt[0], doubt[1], above), solver.meter):
                bound = yield from solver.solve(_TRIAL_ITERATIONS)
            relaxation.undo(mark)
            bounds.append(bound)
            gains.append(max(solver.objective - objective, 0))
            if bound < solver.incumbent.cost:
                self.learn(doubt, above, gains[-1])
            elif solver.incumbent.values is not None:
                self.learn(doubt, above, gap)
            solver.objective = objective
        return self._score(*gains), bounds

    def _score(self, down: float, up: float) -> float:
        faint = _FAINT * (self._mean or 1)
        return max(down, faint) * max(up, faint)
