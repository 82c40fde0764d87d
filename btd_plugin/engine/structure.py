"""Finds a reduction's tree decomposition, with effort in proportion to the work ahead."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from functools import cached_property

from .. import deadline
from ..decomposition import Decomposition, triangulated
from ..native import kernel
from .reduction import Reduction
from .resources import Resources

_WIDE_SEPARATOR = 2**17  # cells
_LARGE_DOMAIN = 12  # from here on, affordable tables span too few variables to guide a search
_SAMPLE = 200
_LARGE_ROOT = 0.7  # of the variables; with more in its root, a tree is little more than one cluster


class Structure:
    """An elimination order of a reduction, its tree of maximal cliques, and what sweeping costs."""

    def __init__(
        self,
        reduction: Reduction,
        resources: Resources,
        start: Sequence[int] = (),
        work: int = 0,
        seed: int = 0,
    ) -> None:
        if start:
            # Variables that the order predates are helpers, each within one clique: they go first.
            start = [*sorted(set(range(len(reduction.sizes))).difference(start)), *start]
        order, core = kernel.min_fill(reduction.sizes, reduction.scopes, start, seed, work, resources.meter)
        self.scopes = [*reduction.scopes, order[len(order) - core :]]
        used = set(itertools.chain.from_iterable(self.scopes))
        self.order = [x for x in order if x in used]
        self._measure(triangulated(self.order, self.scopes), reduction)

    def on(self, reduction: Reduction, resources: Resources) -> Structure:
        """This order for another reduction of the same variables. An unchanged graph keeps its tree."""
        if _edges(reduction.scopes) != _edges(self.scopes[:-1]) or self._loose(reduction):
            return Structure(reduction, resources, self.order)
        other = Structure.__new__(Structure)
        other.scopes, other.order = [*reduction.scopes, self.scopes[-1]], self.order
        other._measure(self.tree, reduction)
        return other

    def _loose(self, reduction: Reduction) -> bool:
        """Whether the two differ in which variables have a function at all."""
        return set(itertools.chain(self.scopes[-1], *reduction.scopes)) != set(self.order)

    def _measure(self, tree: Decomposition, reduction: Reduction) -> None:
        self.reduction = reduction
        deadline.check()
        cells = kernel.tuple_counts(tree.clusters, reduction.sizes)
        self.tree = tree.rooted_at(cells.index(max(cells)))
        self.cells = kernel.tuple_counts(self.tree.clusters, reduction.sizes)
        self.separator_cells = kernel.tuple_counts(self.tree.separators, reduction.sizes)
        self.lane_bytes = reduction.lane_bytes

    @cached_property
    def propagates(self) -> bool:
        """Whether tables cannot guide the search of the largest cluster."""
        return _propagated(self.cells[0], self.tree.clusters[0], self.tree.own[0], self.reduction)

    @cached_property
    def splits(self) -> bool:
        """False if a search along this tree would be little more than a flat one."""
        tree = without_wide_separators(self.tree, self.reduction)
        return not needs_propagation(tree, self.reduction)[0] or len(tree.own[0]) < _LARGE_ROOT * len(
            self.order
        )

    @cached_property
    def sweepable(self) -> list[bool]:
        """Whether each cluster's own functions are all tables."""
        return list(map(self.reduction.pinned.isdisjoint, self.tree.own))

    @cached_property
    def works(self) -> list[float]:
        """What sweeping each cluster would take."""
        works = [
            cells * self.lane_bytes / 32 + stored * (1 + self.lane_bytes / 2) + 3000
            if sweepable
            else math.inf
            for cells, stored, sweepable in zip(self.cells, self.separator_cells, self.sweepable, strict=True)
        ]
        # A large table from a child is often read by gathering, one cell at a time.
        for child, parent in enumerate(self.tree.parents[1:], 1):
            works[parent] += min(self.cells[parent], 256 * self.separator_cells[child])
        return works

    @cached_property
    def work(self) -> float:
        return sum(self.works)

    @property
    def memory(self) -> float:
        return sum(self.separator_cells) * self.lane_bytes

    def eliminated(self, chosen: Sequence[bool], resources: Resources) -> Reduction:
        if not any(chosen):
            return self.reduction
        return self.reduction.eliminated(self.tree.parents, self.tree.own, chosen, resources)

    def affordable(self, work: float, memory: int) -> list[bool]:
        """The clusters that, like all their descendants, take at most `work` each and little of `memory`."""
        room = memory / 8 / len(self.tree.clusters) / self.lane_bytes
        pairs = zip(self.works, self.separator_cells, strict=True)
        return self.subtrees([cost <= work and stored <= room for cost, stored in pairs])

    def subtrees(self, fits: Sequence[bool]) -> list[bool]:
        """The clusters that fit, as do all their descendants."""
        chosen = list(fits)
        for cluster in reversed(range(1, len(chosen))):
            chosen[self.tree.parents[cluster]] &= chosen[cluster]
        return chosen

    def describe(self, resources: Resources) -> None:
        """Note this tree's shape in the statistics, if it is the widest so far."""
        stats = resources.stats
        stats.width = max(stats.width, self.tree.width)
        stats.largest_separator = max(stats.largest_separator, self.tree.largest_separator)
        stats.clusters = max(stats.clusters, len(self.tree.clusters))


def _edges(scopes: list[list[int]]) -> list[list[int]]:
    return [scope for scope in scopes if len(scope) > 1]


def needs_propagation(tree: Decomposition, reduction: Reduction) -> list[bool]:
    """The clusters that tables cannot guide: with large domains, or with functions that are not tables."""
    if not reduction.pinned and max(reduction.sizes) < _LARGE_DOMAIN:
        return [False] * len(tree.clusters)
    rows = zip(kernel.tuple_counts(tree.clusters, reduction.sizes), tree.clusters, tree.own, strict=True)
    return [_propagated(*row, reduction) for row in rows]


def _propagated(cells: float, cluster: Sequence[int], own: Sequence[int], reduction: Reduction) -> bool:
    # Counts saturate, so a very large cluster is judged by a sample of its variables.
    if len(cluster) > _SAMPLE:
        cluster, cells = cluster[:_SAMPLE], math.prod([reduction.sizes[x] for x in cluster[:_SAMPLE]])
    return (
        len(cluster) > 2 and cells >= 0.999 * _LARGE_DOMAIN ** len(cluster)
    ) or not reduction.pinned.isdisjoint(own)


def without_wide_separators(tree: Decomposition, reduction: Reduction) -> Decomposition:
    """Goods on a wide separator are seldom met twice, and would only freeze a dynamic order."""
    propagated = needs_propagation(tree, reduction)
    if not any(propagated):
        return tree
    cells = kernel.tuple_counts(tree.separators, reduction.sizes)
    return tree.merged(lambda cluster: propagated[cluster] and cells[cluster] > _WIDE_SEPARATOR)
