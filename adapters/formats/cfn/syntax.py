"""The tokens of a .cfn, and how its brackets pair up. Real files are seldom valid JSON."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

import numpy as np

from .... import deadline
from ....errors import ModelError
from ..text import Text, quoted
from ..tokens import Tokens

OPEN, CLOSE = b"[]"

_STRING_OR_COMMENT = re.compile(rb'"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|//.*')
# A plain string survives as one token.
_PLAIN_STRING = re.compile(rb'"[^\s,:\[\]{}\\"]+"')
_PLAIN = bytes(range(256)).translate(None, b' \t\n\v\f\r,:[]{}\\"')
_PIECE = 2**15  # bytes, and the rest of their last line
_SEPARATORS = bytes.maketrans(b'{}",:', b"[]   ")
# No UTF-8 holds this byte. With a number, it stands in for a string that would not survive as one token.
_STAND_IN = b"\xff"


class Syntax(Tokens):
    """An item is a word or a bracketed group. `after[i]` is the token that follows the item at i."""

    def __init__(self, text: Text) -> None:
        self._strings: list[str] = []
        data = re.sub(rb"#.*", _uncommented, text.data) if b"#" in text.data else text.data
        data = b"".join(self._spaced(data))
        super().__init__(Text(text.name, data, text.limits))
        # Padded, so that the token past the last has an initial too.
        self.initials = np.frombuffer(data, np.uint8)[self.starts].tobytes() + b" "
        self.after = self._pair()

    def _spaced(self, data: bytes) -> Iterator[bytes]:
        """The text in pieces, with blanks for separators and around brackets. No string spans two lines."""
        start = 0
        while start < len(data):
            deadline.check()
            end = data.find(b"\n", start + _PIECE) + 1 or len(data)
            piece, start = data[start:end], end
            if not _is_plain(piece):
                piece = _STRING_OR_COMMENT.sub(self._protect, piece)
            yield piece.translate(_SEPARATORS).replace(b"[", b" [ ").replace(b"]", b" ] ")

    def _protect(self, match: re.Match[bytes]) -> bytes:
        deadline.check()
        found = match[0]
        if _PLAIN_STRING.fullmatch(found):
            return found
        if found[:1] != b'"':
            return b""
        import json

        try:
            self._strings.append(json.loads(found, strict=False))
        except ValueError:
            # Not a string after all. To toulbar2 a quote is a mere separator.
            return found
        return b" %s%d " % (_STAND_IN, len(self._strings) - 1)

    def _pair(self) -> memoryview:
        initials = np.frombuffer(self.initials, np.uint8)
        after = np.arange(1, self.count + 2).data
        opened = []
        for index in np.flatnonzero((initials == OPEN) | (initials == CLOSE)).tolist():
            if self.initials[index] == OPEN:
                deadline.check()
                opened.append(index)
            elif opened:
                after[opened.pop()] = index + 1
            else:
                raise self.error(index, "no more closing brackets than opening ones", "one more")
        # Some of toulbar2's own files lack their very last bracket. A file cut short lacks more.
        if opened == [0] and self.initials[self.count - 1] == CLOSE:
            after[0] = self.count + 1
        elif opened:
            raise self.error(opened[-1], "a bracket that closes the one opened here", "the end of the file")
        return after

    def words(self, tokens: range) -> list[bytes]:
        return self.text.data[self.offset(tokens.start) : self.offset(tokens.stop)].split()

    def spelling(self, index: int) -> str:
        return self.decoded(self.raw(index))

    def decoded(self, token: bytes) -> str:
        return self._strings[int(token[1:])] if token[:1] == _STAND_IN else token.decode()

    def error(self, index: int, expected: object, found: str | None = None) -> ModelError:
        if found is None and index < self.count:
            brackets = {OPEN: "an opening bracket", CLOSE: "a closing bracket"}
            found = brackets.get(self.initials[index]) or quoted(self.spelling(index))
        return super().error(index, expected, found)

    def name(self, index: int, what: str) -> str:
        """The word at `index`."""
        deadline.check()
        if self.initials[index] in b"[] ":
            raise self.error(index, what)
        return self.spelling(index)

    def is_index(self, index: int) -> bool:
        """Whether a token counts a variable or a value. "-1" and "+1" are names."""
        return self.initials[index] in b"0123456789" and self.view[index] >= 0

    def inside(self, index: int, what: str) -> range:
        """The tokens within the group at `index`."""
        if self.initials[index] != OPEN:
            raise self.error(index, f"{what} in brackets")
        return range(index + 1, self.after[index] - 1)

    def items(self, index: int, what: str) -> Iterator[int]:
        """The first token of each item in the group at `index`."""
        inside = self.inside(index, what)
        at, end = inside.start, inside.stop
        while at < end:
            yield at
            at = self.after[at]

    def fields(self, index: int, what: str, tags: Collection[str] | None = None) -> dict[str, int]:
        """The item that follows each tag in the group at `index`, whatever their order."""
        inside, fields = self.inside(index, what), {}
        at, end = inside.start, inside.stop
        while at < end:
            # Hand-written files put the colon inside the quotes.
            tag = self.spelling(at).rstrip(": ")
            if tag == "[" or (tags is not None and tag not in tags):
                raise self.error(at, "a tag" if tags is None else f"one of the tags {', '.join(tags)}")
            if tag in fields:
                raise self.error(at, "each tag once")
            if at + 1 == end:
                raise self.error(end, f"a value for {tag}")
            fields[tag] = at + 1
            at = self.after[at + 1]
        return fields

    def record(self, index: int, what: str, tags: tuple[str, ...], tagged: bool) -> list[int]:
        """The items of a group that has exactly these fields, named or in this order."""
        if not tagged:
            items = list(self.items(index, what))
            if len(items) != len(tags):
                raise self.error(index, f"{what} made of {', '.join(tags)}", f"{len(items)} items")
            return items
        fields = self.fields(index, what, tags)
        for tag in tags:
            if tag not in fields:
                raise self.error(self.after[index] - 1, f"the tag {tag}")
        return [fields[tag] for tag in tags]


def _is_plain(data: bytes) -> bool:
    """Whether there is no comment and every string is plain. A file may have a string for each cost."""
    if b"/" in data and b"//" in data:
        return False
    # Without their bytes, plain strings are pairs of quotes side by side.
    rest = data.translate(None, _PLAIN)
    return 2 * rest.count(b'""') == rest.count(b'"') and b'""' not in data


def _uncommented(match: re.Match[bytes]) -> bytes:
    """A "#" opens a comment only at the head of a line. A pattern that said so would be tried everywhere."""
    data, start = match.string, match.start()
    return match[0] if data[data.rfind(b"\n", 0, start) + 1 : start].strip(b" \t") else b""
