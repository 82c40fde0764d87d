"""Splits a model into connected parts, proves each, and sums up what is known."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from .. import deadline, native
from ..model import Lowered
from ..native import kernel
from ..result import Outcome
from . import methods
from .incumbent import Incumbent
from .part import Part
from .pretreatment import pretreated
from .reduction import Reduction, Values
from .resources import Resources
from .scheduler import Scheduler


def _greedy(model: kernel.Model, offset: int, meter: kernel.Meter) -> Outcome:
    """A solution in a few passes, if a descent from each variable's cheapest value gives one."""
    walk, incumbent = kernel.Walk(model, 0, meter), Incumbent(model)
    walk.restart(None, meter)
    if (values := walk.take()) is not None:
        incumbent.offer(values)
    return Outcome() if incumbent.values is None else Outcome(incumbent.values, offset + incumbent.cost)


class Driver:
    """`order` is an elimination order to start from. `early` gets a greedy solution before any reduction."""

    def __init__(
        self,
        lowered: Lowered,
        resources: Resources,
        order: Sequence[int] = (),
        early: Callable[[Outcome], None] | None = None,
    ) -> None:
        self.resources = resources
        model, offset = native.load(lowered)
        if early is not None and lowered.sizes:
            early(_greedy(model, offset, kernel.Meter(resources.control)))
        self.reduction = pretreated(Reduction(model), model.top, resources, order)
        self._constant = offset + self.reduction.model.constant
        self._top = offset + model.top
        self.parts: list[Scheduler] = []
        self._variables: list[list[int]] = []
        ranks = {x: rank for rank, x in enumerate(order)}
        for part, variables in [] if self.reduction.hopeless else kernel.components(self.reduction.model):
            deadline.check()
            start = sorted(range(len(variables)), key=lambda i: ranks.get(variables[i], -1)) if order else ()
            self.parts.append(Scheduler(Part(part, resources, start), methods.METHODS))
            self._variables.append(variables)
        resources.parts = max(len(self.parts), 1)

    @property
    def proved_by(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for part in self.parts for name in part.incumbent.proved_by))

    def offer(self, values: Values) -> None:
        """Start every part from this solution of the whole."""
        values = self.reduction.apply(values)
        for part, variables in zip(self.parts, self._variables, strict=True):
            if min(own := [values[x] for x in variables]) >= 0:
                part.incumbent.offer(own)

    def save(self) -> list[dict[str, Any]]:
        return [part.save() for part in self.parts]

    def restore(self, states: list[dict[str, Any]]) -> bool:
        """Go on from what `save` gave for the same model. False if that was reduced to other parts."""
        if [part.part.first.digest for part in self.parts] != [state["digest"] for state in states]:
            return False
        for part, state in zip(self.parts, states, strict=True):
            part.restore(state)
        return True

    @property
    def bound(self) -> int:
        return min(self._constant + sum(part.incumbent.bound for part in self.parts), self._top)

    @property
    def proved(self) -> bool:
        return self.bound == self._top or all(part.incumbent.proved for part in self.parts)

    def round(self) -> None:
        """Parts take turns, so that all have a solution early."""
        unproved = [part for part in self.parts if not part.incumbent.proved]
        self.resources.parts = max(len(unproved), 1)
        for part in unproved:
            deadline.check()
            part.round()

    def update(self, outcome: Outcome) -> None:
        """Write down the state of the whole. Works after a stop too."""
        # Bounds are read first: other threads may be lowering costs, and a bound may rest on those.
        proved, bound = self.proved, self.bound
        best = [part.incumbent.best for part in self.parts]
        total = self._constant + sum(cost for cost, _ in best)
        complete = total < self._top and all(values is not None for _, values in best)
        if complete and (outcome.total is None or total < outcome.total):
            merged = [0] * len(self.reduction.sizes)
            for variables, (_, values) in zip(self._variables, best, strict=True):
                for x, value in zip(variables, values or (), strict=True):
                    merged[x] = value
            unlimited = kernel.Meter(kernel.Control(math.inf))
            outcome.values, outcome.total = self.reduction.undo(merged, unlimited), total
        outcome.bound, outcome.proved = bound, proved
