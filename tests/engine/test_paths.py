"""A model's way through the engine depends neither on its adapter nor on options that only watch."""

import itertools
import logging

import pytest

import btd_plugin as btd
from btd_plugin import generators, native
from btd_plugin.engine import Driver, Resources
from btd_plugin.model import lower

constraint = pytest.importorskip("constraint")
pytoulbar2 = pytest.importorskip("pytoulbar2")

SIDE = 4
CELLS = range(SIDE * SIDE)
VALUES = range(1, SIDE * SIDE + 1)
ROWS = [CELLS[SIDE * row : SIDE * row + SIDE] for row in range(SIDE)]
LINES = [list(line) for line in (*ROWS, *zip(*ROWS, strict=True))]
TOTAL = sum(VALUES) // SIDE
PRICES = {0: [(3 * value) % 7 for value in VALUES], 5: [(5 * value) % 11 + 1 for value in VALUES]}


def as_problem():
    problem = btd.SoftProblem()
    problem.addVariables(CELLS, VALUES)
    problem.addConstraint(constraint.AllDifferentConstraint())
    for line in LINES:
        problem.addConstraint(constraint.ExactSumConstraint(TOTAL), line)
    for cell, prices in PRICES.items():
        problem.addCostFunction(lambda value, prices=prices: prices[value - 1], [cell])
    return problem


def as_cfn():
    cfn = pytoulbar2.CFN()
    for cell in CELLS:
        cfn.AddVariable(f"x{cell}", VALUES)
    cfn.AddAllDifferent(list(CELLS))
    for line in LINES:
        cfn.AddSumConstraint(line, "==", TOTAL)
    for cell, prices in PRICES.items():
        cfn.AddFunction([cell], prices)
    return cfn


def as_file(folder):
    lines = [" ".join(map(str, [len(CELLS), *CELLS, "-1 salldiff var 1000"]))]
    for line, sign in itertools.product(LINES, (1, -1)):
        terms = " ".join(f"{position} {sign * value}" for position, value in enumerate(VALUES))
        weights = f" {len(VALUES)} {terms}" * SIDE
        lines.append(" ".join(map(str, [SIDE, *line, "-1 knapsackp", sign * TOTAL])) + weights)
    for cell, prices in PRICES.items():
        lines.append(f"1 {cell} 0 {len(prices)} " + " ".join(f"{a} {cost}" for a, cost in enumerate(prices)))
    header = f"square {len(CELLS)} {len(VALUES)} {len(lines)} 1000\n" + f"{len(VALUES)} " * len(CELLS)
    (folder / "square.wcsp").write_text("\n".join([header, *lines, ""]))
    return folder / "square.wcsp"


def test_one_path_for_every_adapter_and_every_watcher(tmp_path, caplog):
    caplog.set_level(logging.DEBUG, "btd_plugin.engine.scheduler")
    paths = []
    watchers = [{}, {"progress": True}, {"on_solution": repr}, {"gap": 1e-9}]
    for model, options in itertools.product([as_problem(), as_cfn(), as_file(tmp_path)], watchers):
        caplog.clear()
        result = btd.solve(model, threads=1, **options)
        turns = [record.args[0] for record in caplog.records if record.levelno == logging.DEBUG]
        paths.append((result.status, result.cost, result.values, result.stats.proved_by, turns))
    assert paths[0][:2] == ("optimal", 1)
    assert paths[0][-1][0] == "local"
    assert paths == [paths[0]] * len(paths)


def test_a_search_through_clusters_of_one_variable_keeps_to_its_turn():
    resources = Resources(native.control())
    driver = Driver(lower(generators.classical(50, 10, 400, 60, seed=1), whole=True), resources)
    effort, before = driver.parts[0].part.effort, resources.meter.spent
    driver.round()
    assert resources.meter.spent - before < 20 * effort
