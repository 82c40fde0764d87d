import random

import numpy as np
import pytest

from btd_plugin import native
from btd_plugin.adapters.formats.numbers import (
    HUGE,
    WORD,
    scan_decimals,
    scan_integers,
    scan_reals,
    scan_starts,
)

NAN = float("nan")


@pytest.fixture(params=["kernel", "python"])
def scanner(request, monkeypatch):
    if request.param == "python":
        monkeypatch.setattr(native, "AVAILABLE", False)


def test_integers(scanner):
    text = b" 0 -7\t+3\r\n007 1.0 - 1e3 1_0 \xc3\xa9 1\x002 4611686018427387903 " + b"9" * 5000
    assert scan_integers(text).tolist() == [0, -7, 3, 7, *[WORD] * 6, HUGE - 1, HUGE]
    assert scan_integers(b"").tolist() == []


def test_decimals_are_cut_toward_zero(scanner):
    numbers, cut = scan_decimals(b"1.26 -1.29 .5 +2 3. . 1.2.3 inf", 1)
    assert (numbers.tolist(), cut) == ([12, -12, 5, 20, 30, WORD, WORD, WORD], True)
    numbers, cut = scan_decimals(b"1.200 x.55 512409557603043.1", 3)
    assert (numbers.tolist(), cut) == ([1200, WORD, 512409557603043100], False)


def test_reals(scanner):
    found = scan_reals(b"0.1 -2e3 0.30000000000000004 -inf 0e9 1e-400 1e400 0x10 1_0 1,5 .")
    np.testing.assert_array_equal(found, [0.1, -2000, 0.1 + 0.2, -np.inf, 0, *[NAN] * 6])


def test_reals_are_correctly_rounded(scanner):
    rng = random.Random(0)
    words = [f"{rng.uniform(-9, 9):.{rng.randrange(19)}f}e{rng.randint(-30, 30)}" for _ in range(20_000)]
    words += [f"{2**53 + step}e{power}" for step in (-1, 0, 1) for power in (-23, -22, 0, 22, 23)]
    assert scan_reals(" ".join(words).encode()).tolist() == list(map(float, words))


@pytest.mark.parametrize("length", [1, 2, 63, 64, 65, 128, 200])
def test_a_token_may_lie_anywhere(scanner, length):
    for blanks in range(130):
        text = b" " * blanks + b"7".zfill(length)
        assert scan_integers(text).tolist() == [7]
        assert scan_starts(text + b"\n8 ").tolist() == [blanks, len(text) + 1]


@pytest.mark.skipif(not native.AVAILABLE, reason="the kernel is not built")
def test_the_kernel_and_python_agree(monkeypatch):
    rng = random.Random(0)
    pieces = [*"0123456789" * 3, *".+-eE_ \n\x0b\x1c\0", " ", " ", "inf", "nan", "000", "99999999"]
    text = "".join(rng.choices(pieces, k=100_000)).encode()

    def scans():
        return (
            scan_integers(text),
            scan_reals(text),
            scan_starts(text),
            *(scan_decimals(text, places)[0] for places in (0, 4, 18)),
        )

    fast = scans()
    monkeypatch.setattr(native, "AVAILABLE", False)
    for left, right in zip(fast, scans(), strict=True):
        np.testing.assert_array_equal(left, right)
