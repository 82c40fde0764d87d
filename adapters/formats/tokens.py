"""A cursor over whitespace-separated tokens, most of which are integers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ... import deadline
from ...errors import ModelError
from ...model import Costs, Scope
from .numbers import HUGE, WORD, scan_integers, scan_starts
from .text import Text

_TOKEN = re.compile(rb"\S+")


class Tokens:
    """`numbers[i]` is token i, or WORD; `view` is the same, faster for one item. `at` is the next token."""

    def __init__(self, text: Text) -> None:
        self.text = text
        deadline.check()
        self.numbers = scan_integers(text.data)
        deadline.check()
        self.view = self.numbers.data
        self.count = len(self.numbers)
        self.at = 0

    @cached_property
    def starts(self) -> Costs:
        return scan_starts(self.text.data)

    @cached_property
    def offsets(self) -> memoryview:
        """`starts`, faster for one item."""
        return self.starts.data

    def offset(self, index: int) -> int:
        return self.offsets[index] if index < self.count else len(self.text.data)

    def raw(self, index: int) -> bytes:
        if index + 1 < self.count:
            offsets = self.offsets
            return self.text.data[offsets[index] : offsets[index + 1]].rstrip()
        return self.text.data[self.offset(index) :].rstrip()

    def error(self, index: int, expected: object, found: str | None = None) -> ModelError:
        return self.text.error(self.offset(index), expected, found)

    def spelling(self, index: int) -> str:
        # Files that need no word but their first are spared the search for every token's start.
        token = _TOKEN.search(self.text.data, self.offset(index) if index else 0)
        return "" if token is None else token[0].decode()

    def exact(self, index: int) -> int:
        """An integer token in full, where `numbers` may have clipped it."""
        if abs(self.view[index]) < HUGE:
            return self.view[index]
        spelling = self.spelling(index)
        if len(spelling) > 100:
            raise self.error(index, "a number of at most 100 digits")
        return int(spelling)

    def word(self, what: str) -> str:
        if self.at >= self.count:
            raise self.error(self.at, what)
        self.at += 1
        return self.spelling(self.at - 1)

    def integer(self, what: str, low: int = 0, high: int = HUGE) -> int:
        if self.at >= self.count or not low <= self.view[self.at] <= high:
            raise self.error(self.at, what)
        self.at += 1
        return self.view[self.at - 1]

    def integers(self, count: int, what: str, low: int = 0, high: int = HUGE) -> Costs:
        numbers = self.numbers[self.at : self.at + count]
        self.require((low <= numbers) & (numbers <= high), self.at, what)
        if len(numbers) < count:
            raise self.error(self.count, what)
        self.at += count
        return numbers

    def require(self, right: np.typing.NDArray[np.bool_], first: int, what: object, step: int = 1) -> None:
        """Raise at the first false entry, where entry i speaks of token first + i * step."""
        if not right.all():
            raise self.error(first + int(right.argmin()) * step, what)

    def scope(self, arity: int, variables: int, repeats: bool = False) -> Scope:
        """The next `arity` tokens, as variable indices."""
        deadline.check()
        scope = tuple(self.view[self.at : self.at + arity])
        if len(scope) < arity or (scope and (min(scope) < 0 or max(scope) >= variables)):
            self.integers(arity, f"a variable index below {variables}", 0, variables - 1)
        if not repeats and len(set(scope)) < arity:
            raise self.error(self.at + first_repeat(scope), "a variable that is not yet in this scope")
        self.at += arity
        return scope

    def left_on_line(self) -> int:
        """How many more tokens share a line with the last one taken."""
        end = self.text.data.find(b"\n", self.offset(self.at - 1))
        return (self.count if end < 0 else int(self.starts.searchsorted(end))) - self.at

    def is_word(self, index: int) -> bool:
        return index < self.count and self.view[index] == WORD

    def finish(self, after: str) -> None:
        if self.at < self.count:
            raise self.error(self.at, f"the end of the file after {after}")


def first_repeat(items: Sequence[object]) -> int:
    """The position of the first item that also stands earlier. There must be one."""
    firsts: dict[object, int] = {}
    return next(index for index, item in enumerate(items) if firsts.setdefault(item, index) != index)
