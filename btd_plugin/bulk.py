"""Spares Python's garbage collector the phases that make an object for each of a model's functions."""

from __future__ import annotations

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def uncollected() -> Iterator[None]:
    """For our own code, which leaves no cycles. The collector would walk the whole model many times."""
    enabled = gc.isenabled()
    try:
        if enabled:  # or another thread, which is to enable it, might do so first
            gc.disable()
        yield
    finally:
        if enabled:
            gc.enable()
