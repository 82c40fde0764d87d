"""What the flat and the decomposed search share: a proof in pieces, which outlives its tables."""

from __future__ import annotations

import warnings
from typing import Any

from ..method import Method, Report
from ..reduction import TooLarge
from ..resources import MILLISECOND
from ..search.layouts import Layout, shrink_to_memory
from ..search.proof import Proof
from ..structure import Structure
from .sweep import Sweep, price, sweep

_THREADED = 2 * MILLISECOND  # less work than this does not pay for starting a thread
# Where tables guide the search, short rounds only find solutions and first goods, which threads duplicate.
_THREADED_TABLES = 16 * MILLISECOND
_DELEGATED = 16 * MILLISECOND  # less work than this is not worth sending away


class TreeSearch(Method):
    least = 1 / 16
    proof: Proof | None = None
    _parked: dict[str, Any] | None = None  # the last proof, for as long as there is no other

    def save(self) -> dict[str, Any] | None:
        """Goods are left out: they can be found again."""
        if (proof := self.proof) is None:
            return self._parked
        return {
            "recipe": proof.reduction.recipe(),
            "digest": proof.reduction.digest,
            "layout": dict(vars(proof.layout)),
            "spent": proof.spent,
            "pieces": proof.pieces(),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._parked = state

    def release(self) -> None:
        self._parked = self.save()
        self.proof = None

    def revive(self) -> None:
        """Rebuild the parked proof. Pieces mean something only on the very reduction they were cut from."""
        if self.proof is not None or (state := self._parked) is None:
            return
        try:
            reduction = self.part.first.replay(state["recipe"], self.resources)
        except TooLarge:
            reduction = None
        if reduction is None or reduction.digest != state["digest"]:
            warnings.warn(
                "the checkpoint was made by another version or with more memory: "
                "its solution and bound are kept, and some open subproblems are searched anew",
                stacklevel=1,
            )
        else:
            layout = shrink_to_memory(Layout(**state["layout"]), reduction, self.resources)
            pieces = [(bound, decisions) for bound, decisions in state["pieces"]]
            self.proof = Proof(reduction, layout, self.incumbent, self.resources, pieces)
        self._parked = None

    def reduced(self, worthwhile: float) -> Structure:
        """The pruned model, shifted too if that closes this fraction of the gap. May prove the optimum."""
        part, best = self.part, self.part.structure
        shifted = (
            part.shifted if part.shifted and part.shifted.bound >= worthwhile * self.incumbent.cost else None
        )
        if not shifted and self.incumbent.values is None:
            return best
        reduction = (shifted.reduction() if shifted else best.reduction).pruned(
            self.incumbent.cost, self.resources
        )
        if reduction.hopeless:
            self.incumbent.raise_bound(self.incumbent.cost)
            return best
        shrunk = len(reduction.scopes) < len(best.reduction.scopes) / 2
        structure = Structure(reduction, self.resources) if shrunk else best.on(reduction, self.resources)
        if price(part, structure) <= Sweep.most * part.effort:
            sweep(part, structure)
        return structure

    def search(self, effort: int) -> Report:
        if self.proof is None or self.incumbent.proved:
            return Report()
        if self.resources.delegate and effort >= _DELEGATED:
            self.proof.spent += effort
            self.resources.delegate(self.proof, effort)
        else:
            least = _THREADED if self.part.structure.propagates else _THREADED_TABLES
            self.proof.work(effort, least)
        return Report(bound=self.proof.bound)
