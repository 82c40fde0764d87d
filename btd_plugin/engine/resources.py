"""The resources of one solve."""

from __future__ import annotations

import contextvars
import threading
from collections.abc import Callable
from typing import Any

from ..native import kernel
from ..result import Stats

# Work is counted by the kernel in units of roughly a nanosecond, never read from a clock.
MILLISECOND = 10**6
_WAIT = 0.05  # seconds between ticks, while only other threads have work


class Resources:
    """`tick` runs between slices of work, and may raise to stop."""

    def __init__(
        self,
        control: kernel.Control,
        threads: int = 1,
        seed: int = 0,
        memory: int = 2**31,
        stats: Stats | None = None,
        delegate: Callable[[Any, int], None] | None = None,
    ) -> None:
        self.control, self.seed, self.memory, self.stats = control, seed, memory, stats or Stats()
        self.delegate = (
            delegate  # does a proof's work elsewhere, given the proof and the work for each worker
        )
        self.tick: Callable[[], None] = lambda: None
        self.parts = 1  # the unproved ones, which all keep their tables and goods
        self.threads, self._meter = threads, kernel.Meter(control)
        self._meters: dict[int, kernel.Meter] = {}  # of the threads that were started here
        self._lock = threading.Lock()
        control.spare_threads = threads - 1

    @property
    def meter(self) -> kernel.Meter:
        return self._meters.get(threading.get_ident(), self._meter)

    @property
    def free_threads(self) -> int:
        """How many the caller may keep busy now, its own included."""
        return 1 + max(self.control.spare_threads, 0)

    @property
    def part_memory(self) -> int:
        """The memory that one part may hold on to."""
        return self.memory // self.parts

    def _spare(self, threads: int) -> None:
        with self._lock:
            self.control.spare_threads += threads

    def count(self, nodes: int, goods: int, good_uses: int) -> None:
        self.stats.nodes += nodes
        self.stats.goods += goods
        self.stats.good_uses += good_uses

    def together(self, task: Callable[[int, kernel.Meter], None], threads: int) -> None:
        """Run task(0) here and task(1), ... on other threads. If one raises, all stop."""
        if threads == 1:
            task(0, self.meter)
            return
        from concurrent.futures import ThreadPoolExecutor, wait

        errors: list[BaseException] = []

        def guarded(index: int) -> None:
            try:
                if index:
                    self._meters[threading.get_ident()] = kernel.Meter(self.control)
                task(index, self.meter)
            except BaseException as error:
                errors.append(error)
                self.control.stop()
            finally:
                if index:
                    del self._meters[threading.get_ident()]
                self._spare(1)

        self._spare(1 - threads)
        with ThreadPoolExecutor(threads - 1) as pool:
            # Starting a thread waits for it, so Ctrl-C may well fall there.
            try:
                others = [
                    pool.submit(contextvars.copy_context().run, guarded, index) for index in range(1, threads)
                ]
                guarded(0)
                while wait(others, _WAIT).not_done:
                    if not errors:
                        self.tick()
            except BaseException as error:
                errors.append(error)
                self.control.stop()
        self._spare(-1)
        if errors:
            # A TimeoutError may only mean that the thread saw the stop.
            raise next((error for error in errors if not isinstance(error, TimeoutError)), errors[0])
