"""How much of the effort the relaxation deserves: first by the model's look, then by its own progress."""

from __future__ import annotations

import math

from ....native import kernel
from ...incumbent import Incumbent
from ...reduction import Reduction

MOST, LEAST = 64, 1 / 32
# First shares. A model's functions are mostly sums, with costs or without; tables that only forbid;
# tables on two Booleans, which cycle cuts suit; or other tables of costs, which the searches bound better.
_SUMS, _BARE_SUMS, _CONFLICTS, _PAIRS, _COSTS = 16, 2, 4, 1 / 2, 1 / 8
# With as few pairs a variable as in a lattice, cycle cuts close most of the gap.
_SPARSE_PAIRS, _SPARSE = 4, 3
_WEIGHT = 100  # cells of costly tables that one weight of a sum outweighs: they often take few rows
_CROWDED = 8  # columns for each value; with more, the program is mostly such tables after all
_MOSTLY = 10  # cells that only forbid, for each that costs
_WINDOW = 4  # progress is measured since the work was this many times less
_NEAR, _FAR = 4, 12  # doublings of the work until the gap would close, at that pace
_RISING = 1.1  # over the window; a root that leads like this is worth finishing
_STEP = 4  # between shares
_BENEFIT = 0.5  # of the doubt: an integer bound may be about to rise


def _first_share(reduction: Reduction) -> float:
    model = reduction.model
    hard, soft, _ = kernel.joint_cells(model)
    weights = model.whole_arity() * sum(reduction.sizes) / len(reduction.sizes)
    if _WEIGHT * weights > hard / _WEIGHT + soft:
        return _SUMS if model.top > 1 else _BARE_SUMS
    if _MOSTLY * soft <= hard:
        return _CONFLICTS
    if max(reduction.sizes) > 2 or max(map(len, reduction.scopes)) > 2:
        return _COSTS
    pairs = sum(len(scope) == 2 for scope in reduction.scopes)
    return _SPARSE_PAIRS if pairs <= _SPARSE * len(reduction.sizes) else _PAIRS


class Outlook:
    def __init__(self, reduction: Reduction, incumbent: Incumbent) -> None:
        self.share = self._first = _first_share(reduction)
        self._values, self._incumbent = sum(reduction.sizes), incumbent
        self._history: list[tuple[int, int]] = []  # work, and the bound after it
        self._rival = 0  # the best bound that is known to be another method's

    def note_size(self, columns: int) -> None:
        if columns > _CROWDED * self._values:
            self.share = self._first = _COSTS

    def note(self, spent: int, bound: int, rooted: bool) -> None:
        incumbent = self._incumbent
        if incumbent.bound > bound or not self._history:
            self._rival = incumbent.bound
        self._history.append((spent, bound))
        earlier = [entry for entry in self._history if _WINDOW * entry[0] <= spent]
        then, before = earlier[-1] if earlier else self._history[0]
        if then == spent:
            return
        leads = bound > self._rival
        pace = (bound - before + _BENEFIT * leads) / math.log2(spent / then)
        gap = incumbent.cost - bound
        if leads and incumbent.values is None:
            share = self._first
        elif gap <= _NEAR * pace:
            share = MOST if leads else _STEP * min(self._first, 1)
        elif gap <= _FAR * pace:
            share = max(self._first, _STEP / 2) if leads else min(self._first, 1)
        else:
            share = min(self._first, _STEP) / _STEP ** (1 if leads else 2)
        if not rooted:
            # The first rows and cuts often leave the bound where it was.
            rising = leads and bound > _RISING * before
            share = max(share, _STEP * self._first if rising else min(self._first, _STEP))
        self.share = min(max(share, self.share / 2, LEAST), MOST)
