"""A search split into pieces, taken best bound first, so that the lower bound rises as it goes.

This is hybrid best-first search (Allouche et al., 2015) on the root cluster.
"""

from __future__ import annotations

import copy
import heapq
import threading
from collections.abc import Callable, Iterable
from typing import Any

from ...native import kernel
from ..incumbent import Incumbent
from ..reduction import Reduction
from ..resources import MILLISECOND, Resources
from .layouts import Layout
from .searcher import BaseSearcher, Outline, Piece, searcher_of

STARTING = 10_000  # the least work of a slice for each variable of the root, as starting a piece takes a pass
_STINTS = 4
_OPEN_MEMORY = 1 / 8  # of the part's
_NUMBER_BYTES = 16  # of one integer of a piece, with its place in the list


class Proof:
    """Every solution that beats the incumbent lies in an open piece, a held one or a lent one.

    A piece is added to one of these before it leaves another, so that Ctrl-C at any point loses none.
    """

    def __init__(
        self,
        reduction: Reduction,
        layout: Outline,
        incumbent: Incumbent,
        resources: Resources,
        pieces: Iterable[Piece] | None = None,
    ) -> None:
        self.reduction, self.incumbent, self.resources = reduction, incumbent, resources
        self.layout: Any = layout  # whoever gave it knows its kind
        self.plan = layout.plan(reduction, resources)
        self.searchers = [searcher_of(self.plan, reduction, incumbent)]
        self.spent = 0
        self._open: list[tuple[int, int, list[int]]] = []
        self._numbers = 0  # in the decisions of all open pieces
        self._lent: dict[object, list[Piece]] = {}
        self._changed = threading.Condition()
        self._add([(self.plan.bound, [])] if pieces is None else pieces)
        self.incumbent.raise_bound(self.bound)

    @property
    def bound(self) -> int:
        """In the incumbent's units."""
        bounds = [bound for bound, _ in self._taken()] + [bound for bound, _, _ in self._open[:1]]
        return self.reduction.unscaled(min([*bounds, self.reduction.top(self.incumbent.cost)]))

    def pieces(self) -> list[Piece]:
        """All that is left to search."""
        with self._changed:
            pieces = [(bound, decisions) for bound, _, decisions in self._open] + self._taken()
        top = self.reduction.top(self.incumbent.cost)
        return [piece for piece in pieces if piece[0] < top]

    def lend(self, borrower: object, fraction: float) -> list[Piece]:
        """Hand over this fraction of the open pieces, and at least one if there is any."""
        self._take_back(self.searchers)
        pieces = self._lent[borrower] = []
        for _ in range(max(int(fraction * len(self._open)), 1)):
            if self._has_open():
                self._move_best(pieces.append)
        return pieces

    def settle(self, borrower: object, left: Iterable[Piece] | None) -> None:
        """Take back what is left of a loan, or with None all of it."""
        self._add(self._lent[borrower] if left is None else left)
        del self._lent[borrower]
        self.incumbent.raise_bound(self.bound)

    def work(self, work: int, least: int = MILLISECOND) -> None:
        """Search for about `work`, shared among as many threads as get `least` each."""
        self.spent += work
        resources = self.resources
        while work > 0 and not self.incumbent.proved:
            threads = max(min(resources.free_threads, work // least), 1)
            # A thread that another method has finished with joins in at the next stint.
            whole = threads == resources.threads or work < 2 * threads * least
            stint = work if whole else max(work // _STINTS, threads * least)
            work -= max(self._share_out(stint, threads), stint)

    def challenged(self, work: int) -> Proof:
        """This proof, or a fresh start that gets further with only `work`. Nothing may be lent.

        The searchers keep what they have learnt, and so make better first decisions. Each of the two
        covers the whole search, so the pieces that they hold meanwhile only repeat some of this one's.
        """
        if self._room() <= 0:
            return self  # its bound stands still only because it searches depth first
        self._take_back(self.searchers)
        rival = copy.copy(self)
        rival._open, rival._numbers = [], 0
        rival._add([(self.plan.bound, [])])
        rival.work(work)
        rival._take_back(self.searchers)
        return rival if rival.bound > self.bound else self

    def _share_out(self, work: int, threads: int) -> int:
        """Returns about the work that was done, which a slice may have overrun."""
        while len(self.searchers) < threads:
            self.searchers.append(searcher_of(self.plan, self.reduction, self.incumbent))
        self._take_back(self.searchers[threads:])
        over, start = threading.Event(), self.resources.meter.spent

        def task(index: int, meter: kernel.Meter) -> None:
            try:
                self._serve(index, meter, meter.spent + work // threads, over)
            finally:
                over.set()
                with self._changed:
                    self._changed.notify_all()

        self.resources.together(task, threads)
        return threads * (self.resources.meter.spent - start)

    def _take_back(self, searchers: list[BaseSearcher]) -> None:
        with self._changed:
            self._add([searcher.held for searcher in searchers if searcher.held])
            for searcher in searchers:
                searcher.held = None

    def _serve(self, index: int, meter: kernel.Meter, until: int, over: threading.Event) -> None:
        searcher = self.searchers[index]
        while meter.spent < until and not over.is_set() and not self.incumbent.proved:
            self.resources.control.check()
            if index == 0:
                self.resources.tick()
            with self._changed:
                if searcher.held is None and self._has_open():
                    self._move_best(searcher.take)
                if searcher.held is None:
                    self.incumbent.raise_bound(self.bound)
                    if not any(other.held for other in self.searchers):
                        return
                    self._changed.wait(0.02)
                    continue
            pieces, kept = searcher.advance(self._slice(), meter, self._room())
            with self._changed:
                self._add(pieces)
                searcher.held = kept
                self.incumbent.raise_bound(self.bound)
                self.resources.count(*searcher.take_counts())
                self._changed.notify_all()

    def _slice(self) -> int:
        """Short slices at first feed the other threads; longer ones later keep the open list small."""
        count = len(self._open)
        length = min(MILLISECOND // 2 + count * MILLISECOND // 32, 20 * MILLISECOND + 4000 * count)
        return max(length, STARTING * len(self.layout.own[0])) if isinstance(self.layout, Layout) else length

    def _room(self) -> int:
        """How many more decisions the open list can take. At zero, search stays depth first."""
        return int(max(_OPEN_MEMORY * self.resources.part_memory, 2**20) / _NUMBER_BYTES - self._numbers) // 4

    def _move_best(self, receive: Callable[[Piece], None]) -> None:
        bound, _, decisions = self._open[0]
        receive((bound, decisions))
        heapq.heappop(self._open)
        self._numbers -= len(decisions)

    def _taken(self) -> list[Piece]:
        held = [searcher.held for searcher in self.searchers]
        return [piece for piece in held if piece] + [piece for loan in self._lent.values() for piece in loan]

    def _has_open(self) -> bool:
        return bool(self._open) and self._open[0][0] < self.reduction.top(self.incumbent.cost)

    def _add(self, pieces: Iterable[Piece]) -> None:
        top = self.reduction.top(self.incumbent.cost)
        for bound, decisions in pieces:
            if bound < top:
                # Among equal bounds the deepest is nearest to a solution.
                heapq.heappush(self._open, (bound, -len(decisions), decisions))
                self._numbers += len(decisions)
