"""Decimal costs, as the integers that a network minimises."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from .... import deadline
from ....model import COST_LIMIT, FORBIDDEN, Costs
from ..numbers import HUGE, WORD, rational, scan_decimals
from .syntax import Syntax

_BOUND = re.compile(r"\s*([<>])\s*([+-]?(?=\.?[0-9])[0-9]{0,60}(?:\.([0-9]*))?)\s*")
_MOST_PLACES = 18
_INFINITY = ("inf", "+inf", "infinity")


class Decimals:
    """The costs among some `tokens`, at the precision and in the sense that the `bound` token gives."""

    def __init__(self, syntax: Syntax, bound: int, tokens: range) -> None:
        self.syntax = syntax
        match = _BOUND.fullmatch(syntax.spelling(bound))
        if match is None:
            raise syntax.error(bound, "a bound such as <100 or >-5.0")
        self.places = len(match[3] or "")
        if self.places > _MOST_PLACES:
            raise syntax.error(bound, f"a bound with at most {_MOST_PLACES} decimal places")
        self.sense = 1 if match[1] == "<" else -1
        self.unit = Fraction(self.sense, 10**self.places) if self.places else self.sense
        self.top = int(Fraction(match[2]) / self.unit)

        self._first = tokens.start
        start, end = syntax.offset(tokens.start), syntax.offset(tokens.stop)
        self._scaled, cut = scan_decimals(syntax.text.data[start:end], self.places)
        self._view = self._scaled.data
        # Which tokens lose digits. Only those that turn out to be costs deserve the warning.
        self._cut = np.zeros(len(tokens) if cut else 0, bool)
        if cut:
            longer = re.compile(rb"\.[0-9]{%d}0*[1-9]" % self.places).finditer(syntax.text.data, start, end)
            offsets = [found.start() for found in longer]
            self._cut[syntax.starts.searchsorted(offsets, "right") - 1 - self._first] = True
        self._warned = False
        # Until a cost is negative, one that reaches the bound forbids its tuple.
        self.negative = False
        self.largest = 0
        self._too_large: int | None = None
        self._known: dict[bytes, int] = {}

    def is_cost(self, index: int) -> bool:
        word = self.syntax.spelling(index)
        return word.lower() in _INFINITY or rational(word) is not None

    def one(self, index: int) -> int:
        cost = self._view[index - self._first]
        if cost == WORD:
            return self._special(index)
        if len(self._cut) and self._cut[index - self._first]:
            self._warn(index)
        return self._noted(cost * self.sense, index)

    def many(self, places: Costs) -> Costs:
        costs = self._scaled.take(places - self._first)
        if len(self._cut) and (cut := self._cut[places - self._first]).any():
            self._warn(places[cut.argmax()])
        words = np.flatnonzero(costs == WORD)
        costs[words] = 0
        costs *= self.sense
        if len(costs):
            for extreme in (costs.argmin(), costs.argmax()):
                self._noted(costs.item(extreme), places.item(extreme))
        if self.largest >= COST_LIMIT:
            large = np.flatnonzero(costs >= COST_LIMIT)
            costs[large] = [self._noted(costs.item(i), places.item(i)) for i in large.tolist()]
        costs[words] = list(self._specials(places[words]))
        return costs

    def finish(self) -> None:
        """Costs beyond the limit were taken as forbidden, which is wrong if others can make up for them."""
        if self._too_large is not None and self.negative:
            raise self.syntax.error(self._too_large, self._in_range())

    def _in_range(self) -> str:
        return f"inf, or a cost within ±{COST_LIMIT / 10**self.places:.3g}"

    def _noted(self, cost: int, index: int) -> int:
        if cost < 0:
            self.negative = True
        elif cost > self.largest:
            self.largest = cost
        if -COST_LIMIT < cost < COST_LIMIT:
            return cost
        exact = rational(self.syntax.spelling(index)) if cost == HUGE else cost * self.unit
        if cost < 0 or exact is None or exact * 10**self.places * self.sense < self.top:
            raise self.syntax.error(index, self._in_range())
        self._too_large = index
        return FORBIDDEN

    def _specials(self, places: Costs) -> Iterator[int]:
        """Exact arithmetic is slow, and files spell the same few words again and again."""
        data, offsets, known = self.syntax.text.data, self.syntax.offsets, self._known
        for index in places.tolist():
            word = data[offsets[index] : offsets[index + 1]]
            if (cost := known.get(word)) is None:
                cost = self._special(index)
                if index != self._too_large:
                    known[word] = cost
            yield cost

    def _special(self, index: int) -> int:
        """Infinity, or a number with an exponent as JSON writers produce."""
        deadline.check()
        word = self.syntax.spelling(index)
        if word.lower() in _INFINITY:
            return FORBIDDEN
        number = rational(word)
        if number is None:
            raise self.syntax.error(index, "a cost: a decimal number or inf")
        scaled = number / self.unit
        if scaled.denominator > 1:
            self._warn(index)
        return self._noted(int(scaled), index)

    def _warn(self, index: int) -> None:
        if not self._warned:
            self._warned = True
            warnings.warn(
                f"{self.syntax.text.place(self.syntax.offset(index))}: costs such as "
                f"{self.syntax.spelling(index)} are cut to the {self.places} decimal place(s) of the bound, "
                "as toulbar2 cuts them; write the bound with more to keep them",
                stacklevel=2,
            )
