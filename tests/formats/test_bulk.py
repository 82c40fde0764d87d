"""What is read many functions at a time is what would be read one by one."""

import itertools
import random

import numpy as np
import pytest

import btd_plugin as btd
from btd_plugin.adapters.formats import listings, wcsp
from btd_plugin.adapters.formats.bulk import cut, scopes_at, views
from btd_plugin.adapters.formats.cfn import syntax
from btd_plugin.model import FORBIDDEN


def test_tuples_may_be_empty():
    assert cut(np.arange(5), np.array([0, 2, 1, 0, 2])) == [(), (0, 1), (2,), (), (3, 4)]


def test_scopes_of_one_shape_share_a_kind():
    numbers, heads = np.array([2, 0, 1, 2, 2, 1, 2, 1, 0, 0, 1, 0, 2, 0, 1]), np.array([0, 3, 6, 9, 10, 12])
    scopes, shapes, kinds = scopes_at(numbers, heads, np.array([2, 3, 2]))
    assert scopes == [(0, 1), (2, 1), (1, 0), (), (0,), (0, 1)]
    assert (shapes, kinds.tolist()) == ([(2, 3), (3, 2), (), (2,)], [0, 0, 1, 2, 3, 0])


def test_views_are_ordinary_arrays():
    found = list(views(np.arange(8), [2, 7, 8], [(2, 3), (), (0,)]))
    assert [view.tolist() for view in found] == [[[2, 3, 4], [5, 6, 7]], 7, []]
    assert all(isinstance(view, np.ndarray) and view.flags.c_contiguous for view in found)


@pytest.mark.parametrize("seed", range(60))
def test_a_run_of_tables_gives_the_same_network_or_error(read, monkeypatch, seed):
    rng, sizes = random.Random(seed), [2, 3, 9, 9]
    words = ["run", 4, 9, 40, 50, *sizes]
    for _ in range(40):
        scope, count = rng.sample(range(4), rng.randint(1, 3)), rng.randrange(3)
        words += [len(scope), *scope, rng.choice([0, 7, 50]), count]
        for _ in range(count):
            words += [*(rng.randrange(sizes[x]) for x in scope), rng.randrange(60)]
    if seed % 2:
        words[rng.randrange(9, len(words))] = rng.choice([0, 1, -1, 9, 2**62, "x"])
    most = rng.choice([None, None, rng.randrange(2000)])
    monkeypatch.setattr(listings, "_ALLOWANCE", 500)

    def outcome(fewest):
        monkeypatch.setattr(wcsp, "_FEWEST", fewest)
        try:
            network = read("run.wcsp", " ".join(map(str, words)), max_cells=most)
        except btd.ModelError as error:
            return str(error)
        return [
            (
                type(f),
                f.scope,
                [f.cost(row) for row in itertools.product(*(range(sizes[x]) for x in f.scope))],
            )
            for f in network.functions
        ]

    assert outcome(1) == outcome(100)


@pytest.mark.parametrize("piece", [1, 30, 1000])
def test_only_some_lines_of_a_cfn_need_care(read, monkeypatch, piece):
    monkeypatch.setattr(syntax, "_PIECE", piece)
    text = """{"problem": {"name": "a#b", "mustbe": "<9.0"},
        # "a comment
        "variables": {"x": ["a/b", "c"],
        "y": ["", "d"], // "another
        "z": ["e f", "g//h"]},
        "functions": {"f": {"scope": ["x", "y"], "costs": ["1e-1", "inf", "1e-1", "inf"]}}}"""
    network = read("care.cfn", text)
    assert (network.name, network.domains) == ("a#b", [("a/b", "c"), ("", "d"), ("e f", "g//h")])
    assert network.functions[0].costs.tolist() == [[1, FORBIDDEN], [1, FORBIDDEN]]


def test_zeros_in_a_row_are_weights_and_ends_in_turn(read):
    network = read("zeros.wcnf", "0 0\n0 1 0\n0 0\n3 0\n0 0\nh\t2 0\n")
    found = [(function.scope, function.costs.max()) for function in network.functions]
    assert found == [((), 0), ((0,), 0), ((), 0), ((), 3), ((), 0), ((1,), FORBIDDEN)]
