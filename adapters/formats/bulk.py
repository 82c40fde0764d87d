"""The scopes and tables of many functions at once, where a step for each would take most of the time."""

from __future__ import annotations

import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import Costs, Scope

Shape = tuple[int, ...]


def spans(firsts: Costs, lengths: Costs, step: int = 1) -> Costs:
    """Arithmetic progressions, end to end."""
    places = (firsts - (lengths.cumsum() - lengths) * step).repeat(lengths)
    places += np.arange(0, len(places) * step, step)
    return places


def cut(items: NDArray[Any], lengths: Costs) -> list[tuple[Any, ...]]:
    """Consecutive tuples of these lengths."""
    source, sizes = iter(items.tolist()), lengths.tolist()
    # Each zip draws its tuples from the one source, so no loop runs in Python.
    zips = {
        size: zip(*[source] * size, strict=False) if size else itertools.repeat(()) for size in set(sizes)
    }
    return list(map(next, map(zips.__getitem__, sizes)))


def repeating(variables: Costs, arities: Costs, count: int) -> Costs:
    """The scopes that hold a variable twice, among some that lie end to end. Variables are below `count`."""
    keys = (np.arange(len(arities)) * count).repeat(arities) + variables
    keys.sort()
    again: Costs = keys[1:][keys[1:] == keys[:-1]]
    return again // count


def scopes_at(numbers: Costs, heads: Costs, sizes: Costs) -> tuple[list[Scope], list[Shape], Costs] | None:
    """The scopes whose arities stand at `heads`, their distinct shapes, and the index of each one's shape.

    None if a scope holds something other than distinct variables.
    """
    arities = numbers[heads]
    variables = numbers[spans(heads + 1, arities)]
    # Seen as unsigned, negative numbers and words are too large.
    if (variables.view("u8") >= len(sizes)).any() or len(repeating(variables, arities, len(sizes))):
        return None
    # Most functions have the shape of the one before, and only the others are looked up.
    axes, owners = sizes[variables], np.arange(len(heads)).repeat(arities)
    fresh = np.diff(arities, prepend=-1) != 0
    fresh[owners[axes != axes[np.arange(len(axes)) - arities[owners]]]] = True
    shapes: dict[Shape, int] = defaultdict(itertools.count().__next__)
    kinds = np.fromiter(map(shapes.__getitem__, cut(axes[fresh[owners]], arities[fresh])), np.int64)
    return cut(variables, arities), list(shapes), kinds[fresh.cumsum() - 1]


def views(cells: NDArray[Any], firsts: Sequence[int], shapes: Sequence[Shape]) -> Iterator[NDArray[Any]]:
    """The array of each shape that begins at each of these cells. Nothing is copied."""
    # One index into overlapping windows costs less than a slice and a reshape.
    windows = {}
    for shape in set(shapes):
        strides = [cells.itemsize * math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
        count = len(cells) - math.prod(shape) + 1
        windows[shape] = np.ndarray((count, *shape), cells.dtype, cells, 0, (cells.itemsize, *strides))
    # Without the ellipsis, a constant would come as a scalar.
    keys: Iterable[Any] = zip(firsts, itertools.repeat(...)) if () in windows else firsts
    return map(operator.getitem, map(windows.__getitem__, shapes), keys)
