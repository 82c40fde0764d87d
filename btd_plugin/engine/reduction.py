"""A kernel model, with the reductions that led to it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .. import native
from ..bulk import uncollected
from ..model import FORBIDDEN, Lowered, add_expanded
from ..native import kernel
from .resources import Resources

Values = list[int]

# A method's name and its arguments, as plain data. Reductions are deterministic, so that replaying
# a recipe gives the same model on another machine or another day.
Recipe = list[list[Any]]


_SLACK = 2**20  # bytes that any solve may take, whatever its limit


class TooLarge(MemoryError):
    """A reduction would not fit within the memory limit."""


@dataclass
class Reduction:
    """If its parent has a solution below this model's `top`, this model has an optimal one.

    Costs here are `scale` times those of the first reduction.
    """

    model: kernel.Model
    parent: Reduction | None = None
    step: Sequence[Any] = ()
    scale: int = 1
    _undo: Callable[[Values, kernel.Meter], Values] | None = None
    _apply: Callable[[Values], Values] | None = None

    @cached_property
    def sizes(self) -> list[int]:
        return self.model.sizes

    @cached_property
    @uncollected()
    def scopes(self) -> list[list[int]]:
        return self.model.scopes()

    @cached_property
    def extent(self) -> tuple[int, int]:
        """The number of cells in all tables, and the largest finite cost."""
        return self.model.table_extent()

    @cached_property
    def lane_bytes(self) -> int:
        """A sum of a few dozen costs sets the width of a lane."""
        return next(n for n in (1, 2, 4, 8) if n == 8 or 32 * self.extent[1] < 2 ** (8 * n - 1))

    @cached_property
    def pinned(self) -> set[int]:
        """The variables of functions other than tables."""
        return {x for x, pinned in enumerate(self.model.pinned()) if pinned}

    @cached_property
    def constrained(self) -> bool:
        """Whether any one function may forbid a tuple."""
        return self.model.constrained()

    @cached_property
    def digest(self) -> int:
        return self.model.digest()

    @property
    def hopeless(self) -> bool:
        return self.model.constant >= self.model.top

    def top(self, cost: int) -> int:
        """The bound, in this reduction's units, below which a solution beats `cost`."""
        return max(min(self.model.top, (cost - 1) * self.scale + 1), 0)

    def unscaled(self, bound: int) -> int:
        return -(-bound // self.scale)

    def undo(self, values: Values, meter: kernel.Meter) -> Values:
        """The first reduction's counterpart of a solution."""
        for reduction in self._lineage():
            values = reduction._undo(values, meter) if reduction._undo else values
        return values

    def apply(self, values: Values) -> Values:
        """This reduction's counterpart of the first reduction's values, with -1 where there is none."""
        for reduction in reversed(self._lineage()):
            values = reduction._apply(values) if reduction._apply else values
        return values

    def recipe(self) -> Recipe:
        return [list(reduction.step) for reduction in reversed(self._lineage())]

    def replay(self, recipe: Recipe, resources: Resources) -> Reduction:
        reduction = self
        for name, *arguments in recipe:
            reduction = _STEPS[name](reduction, *arguments, resources)
        return reduction

    def pruned(self, cost: int, resources: Resources) -> Reduction:
        """Without the values that are dominated or cannot beat `cost`."""
        source = self.model.copy()
        source.top = self.top(cost)
        pruning = kernel.Pruning(source, 20 * self.extent[0] + 5000 * len(self.scopes), resources.meter)
        return Reduction(pruning.model, self, ("prune", cost), self.scale, pruning.undo, pruning.apply)

    def eliminated(
        self,
        parents: Sequence[int],
        own: Sequence[Sequence[int]],
        chosen: Sequence[bool],
        resources: Resources,
    ) -> Reduction:
        """With the chosen clusters of a tree replaced by tables of their goods."""
        tree = kernel.Tree(self.model, parents, own)
        if tree.separator_cells(self.model, chosen) * self.lane_bytes > resources.memory + _SLACK:
            raise TooLarge
        swept = kernel.Elimination(self.model, tree, chosen, resources.threads, resources.meter)
        resources.count(0, swept.goods, int(swept.good_uses))
        return Reduction(swept.model, self, ("eliminate", parents, own, chosen), self.scale, swept.undo)

    def priced(self, rows: Sequence[Any], resources: Resources) -> Reduction:
        """With the prices of at-most-one cliques moved into the bound, as version 1 checkpoints ask."""
        model = kernel.with_prices(self.model, rows, resources.meter)
        return self._with_helpers(model, ("price", rows))

    def expanded(self, chains: bool, resources: Resources) -> Reduction:
        """With small sums and all-differents as tables, and perhaps long sums as chains."""
        lowered = Lowered(list(self.sizes))
        for function in native.wholes(self.model):
            add_expanded(lowered, function, chains)
        model = self.model.without_wholes(lowered.sizes)
        model.add_constant(min(native.add(model, lowered)[0], FORBIDDEN))
        return self._with_helpers(model, ("expand", chains))

    def shifted(self, scale: int, tops: Sequence[int], resources: Resources) -> Reduction:
        """After one pass of cost shifting under each of `tops`."""
        shifting = kernel.Shifting(self.model, scale, resources.meter)
        for top in tops:
            shifting.shift(top, resources.meter)
        return self.after_shifting(shifting, scale, tops, resources)

    def after_shifting(
        self, shifting: kernel.Shifting, scale: int, tops: Sequence[int], resources: Resources
    ) -> Reduction:
        return Reduction(
            shifting.model(resources.meter), self, ("shift", scale, list(tops)), self.scale * scale
        )

    def _with_helpers(self, model: kernel.Model, step: Sequence[Any]) -> Reduction:
        count, helpers = len(self.sizes), [-1] * (len(model.sizes) - len(self.sizes))
        return Reduction(
            model, self, step, self.scale, lambda values, _: values[:count], lambda values: values + helpers
        )

    def _lineage(self) -> list[Reduction]:
        reductions = [self]
        while reductions[-1].parent is not None:
            reductions.append(reductions[-1].parent)
        return reductions[:-1]


_STEPS: dict[str, Callable[..., Reduction]] = {
    "prune": Reduction.pruned,
    "eliminate": Reduction.eliminated,
    "expand": Reduction.expanded,
    "price": Reduction.priced,
    "shift": Reduction.shifted,
}
