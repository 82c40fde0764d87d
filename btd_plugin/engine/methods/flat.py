"""Search in one cluster and a free variable order, for separators too wide for goods to recur."""

from __future__ import annotations

from ..method import Report
from ..resources import MILLISECOND
from ..search import layouts
from ..search.proof import STARTING, Proof
from .tree_search import TreeSearch

_NARROWED = 0.9  # pieces cut under a wider gap make a larger tree than a fresh start does
# Poor first decisions can cost a factor of ten. From this effort on, while the bound is below this much of
# the cost, a fresh start gets this much of a turn to do better.
_CHALLENGED, _BEHIND, _TRIAL = 64 * MILLISECOND, 0.25, 1 / 4
_WORTH_SHIFTING = 0.5  # of the gap; less would only blur the costs that guide the choice of variables


class FlatSearch(TreeSearch):
    name = "flat"
    _gap: int | None = None  # when the proof began

    def needs(self) -> float:
        return STARTING * len(self.part.first.sizes)

    def work(self, effort: int) -> Report:
        # Where both searches propagate, their bounds say little of which will end first.
        self.least = 1 if self.part.structure.propagates else TreeSearch.least
        self.revive()
        gap = self.incumbent.cost - (self.part.shifted.bound if self.part.shifted else 0)
        if self.proof is None or gap < _NARROWED * (self._gap or gap):
            structure = self.reduced(_WORTH_SHIFTING)
            if self.incumbent.proved:
                return Report()
            self._gap = gap
            self.proof = Proof(structure.reduction, layouts.flat(structure), self.incumbent, self.resources)
        self._gap = self._gap or gap
        behind = self.proof.bound < _BEHIND * self.incumbent.cost
        if behind and effort >= _CHALLENGED and not self.resources.delegate:
            self.proof = self.proof.challenged(int(_TRIAL * effort))
        return self.search(effort)
