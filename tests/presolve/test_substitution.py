import itertools
import math
import tracemalloc

import numpy as np

import btd_plugin as btd
from btd_plugin.model import FORBIDDEN, Linear, Lowered, Table, lower
from btd_plugin.presolve import simplify
from support import cost_table, tiny_network


def simplified(network):
    return simplify(lower(network))


def test_solutions_correspond_one_to_one_at_the_same_cost(monkeypatch):
    monkeypatch.setattr("btd_plugin.presolve.substitution.without_value_symmetry", lambda model: (model, []))
    for seed in range(150):
        network = tiny_network(seed)
        if not 0 < math.prod(map(len, network.domains)) < 3000:
            continue
        simple, expected = simplified(network), cost_table(network, bounded=False)
        found = 0
        for values in itertools.product(*map(range, simple.lowered.sizes)):
            costs = [
                function.cost([values[x] for x in function.scope]) for function in simple.lowered.functions
            ]
            if FORBIDDEN not in costs:
                found += 1
                assert expected[tuple(simple.undo(values))] == simple.lowered.constant + sum(costs), seed
                assert simple.apply(simple.undo(values)) == list(values)
        used = {x for function in network.functions for x in function.scope}
        free = math.prod(len(domain) for x, domain in enumerate(network.domains) if x not in used)
        assert found * free == (expected < FORBIDDEN).sum(), seed


def test_duplex_links_are_merged_as_in_the_paper():
    network = btd.Network()
    for link in range(4):
        network.add_variable(link, [10, 20, 30, 110, 120, 130])
    for pair in [(0, 1), (2, 3)]:
        network.add_constraint(pair, lambda a, b: abs(a - b) == 100)
    for pair in [(0, 2), (3, 1), (1, 2)]:
        network.add_function(pair, lambda a, b: abs(a - b) <= 15)
    lowered = simplified(network).lowered
    assert lowered.sizes == [6, 1, 6, 1]
    assert sorted(function.scope for function in lowered.functions) == [(0,), (0, 2), (2,)]


def test_a_fixed_variable_is_dropped():
    network = btd.Network()
    for name in "xy":
        network.add_variable(name, range(3))
    network.add_constraint("x", lambda x: x == 2)
    network.add_function("xy", lambda x, y: x * y + 1)
    simple = simplified(network)
    assert all(0 not in function.scope for function in simple.lowered.functions)
    assert simple.undo([0, 1]) == [2, 1]


def test_many_followers_of_one_large_leader_never_make_a_large_table():
    size, count = 5000, 12
    tie = np.full((size, 2), FORBIDDEN)
    tie[0, 0] = tie[1, 1] = 0
    functions = [
        Linear((0,), [np.arange(size)], 0, size),
        *(Table((0, x), tie) for x in range(1, count + 1)),
        Table(range(1, count + 1), np.arange(2**count).reshape([2] * count)),
    ]
    tracemalloc.start()
    try:
        simple = simplify(Lowered([size] + [2] * count, functions)).lowered
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    [table] = [function for function in simple.functions if isinstance(function, Table)]
    assert (table.scope, table.costs[:3].tolist()) == ((0,), [0, 2**count - 1, FORBIDDEN])
    assert peak < size * 2**count
