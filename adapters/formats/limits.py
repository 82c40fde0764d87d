"""How much one file may ask for."""

from __future__ import annotations

import os
from typing import NamedTuple

from ... import deadline
from ...errors import ModelError

_DEFAULTS = {"variables": 10**7, "cells": 2**29, "depth": 32, "bytes": 2**31}


class Limit:
    """One allowance, and how much of it a read has used."""

    def __init__(self, name: str, most: int) -> None:
        self.name = name
        self.most = most
        self.used = 0

    @staticmethod
    def chosen(name: str, given: int | None) -> Limit:
        """The caller's choice, else the environment's, else the default."""
        if given is not None:
            if not isinstance(given, int) or given < 0:
                raise ModelError(f"max_{name} must be a non-negative integer, found {given!r}")
            return Limit(name, given)
        variable = f"BTD_MAX_{name.upper()}"
        text = os.environ.get(variable, "").strip() or str(_DEFAULTS[name])
        if not text.isdecimal() or len(text) > 30:
            raise ModelError(f"{variable} must be a non-negative integer, found {text!r}")
        return Limit(name, int(text))

    def allows(self, amount: int) -> bool:
        """Use `amount` more, and say whether that is still within the limit."""
        deadline.check()
        self.used += amount
        return self.used <= self.most

    def release(self, amount: int) -> None:
        self.used -= amount

    def __str__(self) -> str:
        what = {"cells": "table cells and values", "depth": "levels of nesting"}.get(self.name, self.name)
        return f"at most {self.most:,} {what} (raise max_{self.name} or BTD_MAX_{self.name.upper()})"


class Limits(NamedTuple):
    variables: Limit
    cells: Limit
    depth: Limit
    size: Limit

    @staticmethod
    def chosen(
        variables: int | None = None,
        cells: int | None = None,
        depth: int | None = None,
        size: int | None = None,
    ) -> Limits:
        return Limits(*map(Limit.chosen, _DEFAULTS, (variables, cells, depth, size)))
