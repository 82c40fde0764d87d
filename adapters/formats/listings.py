"""Tables that a file gives as a default and a list of tuples, built in bulk.

A file may hold a million small tables, and one numpy call for each would take most of the time.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from ... import deadline
from ...errors import ModelError
from ...model import Costs, Scope, SparseTable, Table
from .bulk import Shape, spans
from .limits import Limit
from .numbers import HUGE

# NumPy 1 allows no more axes, and a stack of tables needs one.
MAX_AXES = 31
# A table is dense if it has few cells for each token that lists it, or is small while an allowance lasts.
_CELLS_A_TOKEN = 8
_SMALL = 4096
_ALLOWANCE = 2**24
# Tuples handled at once: this keeps the scratch arrays in the cache.
_BATCH = 2**15
_ENDLESS = 2**64
# What a table holds until its costs are filled in.
PENDING = np.zeros(0, np.int64)


class Rows(Protocol):
    """A sequence of tokens in which each listed tuple is its values and then its cost."""

    def positions(self, places: Costs, size: int, variables: Callable[[], Costs]) -> Costs:
        """The values at these places, checked. `variables()` tells whose each is."""

    def costs(self, places: Costs) -> Costs:
        """The costs at these places, checked."""

    def repeated(self, places: Costs, keys: Costs) -> None:
        """Sees the places of tuples, and keys that are equal where one table lists a tuple twice."""

    def error(self, index: int, expected: object, found: str | None = None) -> ModelError: ...


class Listings:
    """Hands out tables at once, and fills them in `finish`. Of two rows for one tuple the last wins."""

    def __init__(self, rows: Rows, limit: Limit) -> None:
        self._rows = rows
        self._limit = limit
        self._allowance = _ALLOWANCE
        self._tables: list[Any] = []
        self._kinds: dict[Shape, int] = {}
        # Five numbers a table: whether it is dense, its shape's index, default, first token and tuple count.
        self._entries = array("q")

    def add(self, scope: Scope, shape: Shape, default: int, start: int, count: int) -> Table | SparseTable:
        """The table whose `count` tuples begin at token `start`."""
        cells, listed = _dense_cells(shape), (count + 2) * (len(shape) + 1)
        dense = cells <= _CELLS_A_TOKEN * listed or self._affords(cells)
        if not self._limit.allows(cells if dense else listed):
            raise self._rows.error(max(start - 1, 0), self._limit, "a table past that")
        table = Table(scope, PENDING) if dense else SparseTable(scope, default, PENDING, PENDING)
        self._tables.append(table)
        self._entries.extend((dense, self._kind(shape), default, start, count))
        return table

    def extend(
        self,
        scopes: list[Scope],
        shapes: list[Shape],
        kinds: Costs,
        defaults: Costs,
        starts: Costs,
        counts: Costs,
    ) -> list[Table | SparseTable]:
        """`add` for many, of shapes `shapes[kinds[i]]`. Adds none if one would be past the limit."""
        facts = np.array([(self._kind(shape), _dense_cells(shape), len(shape) + 1) for shape in shapes])
        kinds, cells, widths = facts[kinds].T
        listed, allowance = (counts + 2) * widths, self._allowance
        dense = cells <= _CELLS_A_TOKEN * listed
        dense[~dense] = list(map(self._affords, cells[~dense].tolist()))
        if not self._limit.allows(amount := int(np.where(dense, cells, listed).sum())):
            self._limit.release(amount)
            self._allowance = allowance
            return []
        tables = [
            Table(scope, PENDING) if full else SparseTable(scope, default, PENDING, PENDING)
            for scope, full, default in zip(scopes, dense.tolist(), defaults.tolist(), strict=True)
        ]
        self._tables += tables
        self._entries.frombytes(np.column_stack([dense, kinds, defaults, starts, counts]).tobytes())
        return tables

    def _kind(self, shape: Shape) -> int:
        return self._kinds.setdefault(shape, len(self._kinds))

    def _affords(self, cells: int) -> bool:
        if cells > _SMALL or cells > self._allowance:
            return False
        self._allowance -= cells
        return True

    def finish(self) -> None:
        if not self._tables:
            return
        dense, kinds, defaults, starts, counts = np.frombuffer(self._entries, np.int64).reshape(-1, 5).T
        keys, shapes = 2 * kinds + dense, list(self._kinds)
        order = keys.argsort(kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
        for group in sorted(groups, key=lambda group: (-dense.item(group[0]), group.item(0))):
            shape, full = shapes[kinds[group[0]]], dense[group[0]]
            for batch in _batches(group, counts[group]) if full else [group]:
                deadline.check()
                tables, lengths = [self._tables[index] for index in batch.tolist()], counts[batch]
                # For every tuple, its table and its first token.
                owners = np.arange(len(batch)).repeat(lengths)
                places = spans(starts[batch], lengths, len(shape) + 1)
                if full:
                    self._fill(shape, tables, owners, places, defaults[batch])
                else:
                    self._list(shape, tables, owners, places)

    def _column(
        self, tables: Sequence[Table | SparseTable], owners: Costs, places: Costs, axis: int, size: int
    ) -> Costs:
        deadline.check()

        def variables() -> Costs:
            return np.array([table.scope[axis] for table in tables], np.int64)[owners]

        return self._rows.positions(places + axis, size, variables)

    def _fill(self, shape: Shape, tables: list[Table], owners: Costs, places: Costs, defaults: Costs) -> None:
        cells = owners
        for axis, size in enumerate(shape):
            cells = cells * size + self._column(tables, owners, places, axis, size)
        self._rows.repeated(places, cells)
        stack = np.empty((len(tables), *shape), np.int64)
        stack.T[...] = defaults
        stack.ravel()[cells] = self._rows.costs(places + len(shape))
        # Iterating over one axis would give scalars, not arrays.
        for table, costs in zip(tables, stack if shape else map(np.array, stack), strict=True):
            table.costs = costs

    def _list(self, shape: Shape, tables: list[SparseTable], owners: Costs, places: Costs) -> None:
        tuples = np.empty((len(places), len(shape)), np.int64)
        keys, span = owners, len(tables)
        for axis, size in enumerate(shape):
            tuples[:, axis] = column = self._column(tables, owners, places, axis, size)
            if span * size >= 2**63:
                # Ranks tell tuples apart just as well, and stay small.
                keys, span = np.unique(keys, return_inverse=True)[1], len(keys)
            keys, span = keys * size + column, span * size
        self._rows.repeated(places, keys)
        costs = self._rows.costs(places + len(shape))
        if (keys[1:] <= keys[:-1]).any():
            kept = len(keys) - 1 - np.unique(keys[::-1], return_index=True)[1]
            owners, tuples, costs = owners[kept], tuples[kept], costs[kept]
        bounds = owners.searchsorted(np.arange(len(tables) + 1)).tolist()
        for table, first, last in zip(tables, bounds, bounds[1:], strict=False):
            table.tuples, table.costs = tuples[first:last], costs[first:last]


def _batches(tables: Costs, counts: Costs) -> Iterator[Costs]:
    """Runs of tables, each just long enough to list `_BATCH` tuples."""
    totals, first, done = counts.cumsum(), 0, 0
    while first < len(tables):
        last = min(int(totals.searchsorted(done + _BATCH)) + 1, len(tables))
        yield tables[first:last]
        first, done = last, totals[last - 1]


def _dense_cells(shape: Shape) -> int:
    # An empty table may have axes too long for NumPy.
    return min(math.prod(shape), HUGE) if len(shape) <= MAX_AXES and all(shape) else HUGE


def cell_count(shape: Shape) -> int:
    """The product of the sizes, clipped where no table could be that large, so that it stays cheap."""
    cells = 1
    for size in shape:
        cells *= size
        if cells > _ENDLESS:
            return 0 if 0 in shape else _ENDLESS
    return cells


def squeezed(scope: Scope, shape: Shape) -> tuple[Scope, Shape]:
    """The same dense table within NumPy's limits on shapes, without variables that make no difference."""
    if len(scope) <= MAX_AXES and 0 not in shape:
        return scope, shape
    kept = [shape.index(0)] if 0 in shape else [axis for axis, size in enumerate(shape) if size > 1]
    return tuple([scope[axis] for axis in kept]), tuple([shape[axis] for axis in kept])


def alias(table: Table | SparseTable, scope: Scope, name: str | None = None) -> Table | SparseTable:
    """The same costs, not copied, on another scope."""
    deadline.check()
    if isinstance(table, Table):
        return Table(scope, table.costs, name)
    return SparseTable(scope, table.default, table.tuples, table.costs, name)
