"""The reductions that always pay: pruning, and sweeping cheap subtrees that hang by two variables."""

from __future__ import annotations

from collections.abc import Sequence

from ..native import kernel
from .reduction import Reduction
from .resources import MILLISECOND, Resources
from .structure import Structure

_CHEAP = 50_000  # work a cluster
_SETTING_UP = 120_000  # what preparing the searches takes for each variable: a sweep may be done sooner
_LANES = 32  # the most cells that one unit of work sweeps


def pretreated(reduction: Reduction, cost: int, resources: Resources, order: Sequence[int] = ()) -> Reduction:
    """A smaller reduction, which keeps an optimal solution if any beats `cost`."""
    reduction = reduction.pruned(cost, resources)
    if reduction.hopeless or not reduction.scopes:
        return reduction
    if not kernel.has_small_star(reduction.model, _LANES * max(_allowed(len(reduction.sizes)), _CHEAP)):
        return reduction
    structure = Structure(reduction, resources, order)
    structure.describe(resources)
    tree = structure.tree
    if structure.work <= _allowed(len(structure.order)) and structure.memory <= resources.memory / 2:
        return structure.eliminated([True] * len(tree.clusters), resources)

    # What such a subtree leaves behind is a binary table at most, which weakens no propagation.
    cheap = structure.affordable(_CHEAP, resources.memory)
    chosen = [False] * len(cheap)
    for cluster, parent in enumerate(tree.parents[1:], 1):
        chosen[cluster] = chosen[parent] or (cheap[cluster] and len(tree.separators[cluster]) <= 2)
    return structure.eliminated(chosen, resources)


def _allowed(variables: int) -> int:
    """The work for which a whole tree is swept at once."""
    return 5 * MILLISECOND + _SETTING_UP * variables
