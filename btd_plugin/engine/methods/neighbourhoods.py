"""Large neighbourhood search from the incumbent, one walker a thread."""

from __future__ import annotations

from ...native import kernel
from ..method import HEADWAY, NEVER, Method, Report
from ..part import Part
from ..resources import MILLISECOND

_THREADED = 4 * MILLISECOND  # less work than this does not pay for a thread
# Walkers compare notes after this much work, or this much for each variable, since that takes a pass.
_STINT, _VARIABLE = 10 * MILLISECOND, 5000


class NeighbourhoodSearch(Method):
    name = "neighbourhoods"
    most, least, fallback = 1 / 2, 1 / 32, 1 / 2

    def __init__(self, part: Part) -> None:
        super().__init__(part)
        self._walkers: list[kernel.Neighbourhoods] = []

    def needs(self) -> float:
        return NEVER if self.incumbent.values is None else _VARIABLE * len(self.incumbent.values)

    def work(self, effort: int) -> Report:
        before, start = self.incumbent.best
        assert start is not None
        threads = min(self.resources.free_threads, max(effort // _THREADED, 1))
        effort //= threads
        while len(self._walkers) < threads:
            own = range(len(start)).__contains__  # the structure may have helper variables too
            clusters = [list(filter(own, cluster)) for cluster in self.part.structure.tree.clusters]
            seed = self.resources.seed + 7919 * len(self._walkers)
            self._walkers.append(kernel.Neighbourhoods(self.incumbent.model, clusters, seed))
        stint = min(effort, max(_STINT, _VARIABLE * len(start)))

        def walk(index: int, meter: kernel.Meter) -> None:
            until = meter.spent + effort
            cost, values = before, start
            while meter.spent < until and not self.incumbent.proved:
                # A walker keeps its own place on a plateau until another does better.
                values = self._walkers[index].improve(values, stint, meter)
                self.incumbent.offer(values)
                if self.incumbent.cost < cost:
                    cost, values = self.incumbent.best[0], self.incumbent.best[1] or values
                if index == 0:
                    self.resources.tick()

        self.resources.together(walk, threads)
        return Report(HEADWAY if self.incumbent.cost < before else 0.5)
