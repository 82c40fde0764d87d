"""The shapes that a search can take: which clusters there are, and how each is bounded."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace

from ...decomposition import Decomposition, triangulated
from ...model import tuple_count
from ...native import kernel
from ..reduction import Reduction
from ..resources import Resources
from ..structure import Structure, needs_propagation, without_wide_separators

_ROOT_CELLS = 2**16  # enough assignments of the root to share among workers
_SWEPT = 1 / 4  # of the work for tables goes to sweeping whole subtrees
_GOODS, _TABLES = 1 / 4, 1 / 2  # of a part's memory
_SIZING_ATTEMPTS = (3, 8)  # once some size fits, and at all


@dataclass
class Layout:
    """Plain data. `propagated` clusters keep soft arc consistency; the others follow mini-buckets."""

    parents: list[int]
    own: list[list[int]]
    propagated: list[bool]
    table_limit: float = 0
    memory_bound: bool = False  # more effort would not buy larger tables

    @staticmethod
    def of(tree: Decomposition, propagated: list[bool], table_limit: float = 0) -> Layout:
        return Layout(list(tree.parents), [list(own) for own in tree.own], propagated, table_limit)

    def plan(self, reduction: Reduction, resources: Resources) -> kernel.Plan:
        tree = kernel.Tree(reduction.model, self.parents, self.own)
        return kernel.Plan(
            reduction.model,
            tree,
            self.propagated,
            self.table_limit,
            int(_GOODS * resources.part_memory),
            resources.threads,
            resources.meter,
        )


def flat(structure: Structure) -> Layout:
    """One cluster for each connected part, so that nothing constrains the order of variables."""
    tree = structure.tree
    if all(tree.separators[1:]):
        return Layout([-1], [list(itertools.chain.from_iterable(tree.own))], [True])
    tree = tree.merged(lambda cluster: bool(structure.tree.separators[cluster]))
    return Layout.of(tree, [True] * len(tree.clusters))


def decomposed(structure: Structure, work: float, resources: Resources) -> tuple[Reduction, Layout]:
    """Sweeps the subtrees that `work` affords, and lays out the rest with tables that bound its goods."""
    sizes = structure.reduction.sizes
    each = _SWEPT * work / len(structure.tree.clusters)
    reduction = structure.eliminated(structure.affordable(each, resources.part_memory), resources)

    scopes = [*reduction.scopes, structure.scopes[-1]]
    used = set(itertools.chain.from_iterable(scopes))
    tree = triangulated([x for x in structure.tree.order() if x in used], scopes, maximal=False)
    tree = _with_large_root(tree, sizes)
    tree = without_wide_separators(tree, reduction)
    layout = Layout.of(tree, needs_propagation(tree, reduction))
    _size_tables(layout, reduction, work, max(structure.reduction.lane_bytes, 2), resources)
    return reduction, layout


def shrink_to_memory(layout: Layout, reduction: Reduction, resources: Resources) -> Layout:
    """The same clusters, and so the same pieces, under tables that fit."""
    tree = kernel.Tree(reduction.model, layout.parents, layout.own)
    room = _TABLES * resources.part_memory / max(reduction.lane_bytes, 2)
    limit = layout.table_limit
    while limit >= 1 and kernel.mini_bucket_cells(reduction.model, tree, limit, resources.meter)[1] > room:
        limit //= 2
    return replace(layout, table_limit=limit, memory_bound=limit < layout.table_limit)


def _with_large_root(tree: Decomposition, sizes: list[int]) -> Decomposition:
    """Only the root is split into pieces, so it absorbs its heaviest descendants until it is large."""
    weights = kernel.tuple_counts(tree.clusters, sizes)
    cells = weights[0]
    for cluster in reversed(range(1, len(weights))):
        weights[tree.parents[cluster]] += weights[cluster]
    absorbed = set()
    cluster = 0
    while cells < _ROOT_CELLS and tree.children[cluster]:
        cluster = max(tree.children[cluster], key=weights.__getitem__)
        absorbed.add(cluster)
        cells *= tuple_count([sizes[x] for x in tree.own[cluster]])
    return tree.merged(absorbed.__contains__)


def _size_tables(
    layout: Layout, reduction: Reduction, work: float, lane_bytes: int, resources: Resources
) -> None:
    """Give the layout about the largest mini-buckets that `work` and the memory limit afford."""
    tree = kernel.Tree(reduction.model, layout.parents, layout.own)
    limit = work / max(sum(map(len, layout.own)), 1) / 4
    for attempt in range(_SIZING_ATTEMPTS[1]):
        if limit < 1 or (attempt >= _SIZING_ATTEMPTS[0] and layout.table_limit):
            return
        swept, stored = kernel.mini_bucket_cells(reduction.model, tree, limit, resources.meter)
        # The measured work of a cell, in lanes of this width.
        time_used = swept * (0.6 + lane_bytes / 4) / work
        memory_used = stored * lane_bytes / (_TABLES * resources.part_memory + 1)
        excess = max(time_used, memory_used, 1 / 16)
        if excess <= 1 and limit > layout.table_limit:
            layout.table_limit, layout.memory_bound = limit, memory_used > max(time_used, 0.25)
        if 0.5 < excess <= 1:
            return
        limit *= 0.7 / excess  # aims at the middle of what is accepted
