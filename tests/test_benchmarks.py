"""Invented instances in the public sets' layouts, each with an optimum that is worked out by hand."""

import pytest

from benchmarks.convert import READERS
from benchmarks.techniques import TECHNIQUES
from relocation_core import SolveOptions, solve
from tests.test_layout import MODULES

CVRPLIB = """NAME : \tmade-up\t
CAPACITY : \t3\t
EDGE_WEIGHT_TYPE : \tEUC_2D\t
NODE_COORD_SECTION\t
1\t0\t0
2\t3\t4
3\t6\t9
DEMAND_SECTION\t
1\t0
2\t1
3\t2
DEPOT_SECTION\t
\t1
\t-1
EOF
"""


@pytest.mark.parametrize(
    ("kind", "text", "length"),
    [
        ("bike-sharing", "3\n0\t-2\t1\t\n2\n0\t4\t9\n9\t1e+009\t5\n6\t9\t1e+009\n", 4 + 5 + 6),
        ("split-delivery", "2 2\n3 1\n0 0\n3 4\n6 9\n", 2 * 5 + 5 + 6 + 11),
        ("cvrplib", CVRPLIB, 5 + 6 + 11),
    ],
)
def test_a_converted_instance_keeps_its_optimum(kind, text, length):
    assert solve(READERS[kind](text), SolveOptions(steps=500)).total_length == length


@pytest.mark.parametrize("technique", TECHNIQUES, ids=lambda technique: technique.name)
def test_the_line_that_switches_a_technique_off_replaces_something(technique):
    source = MODULES[f"relocation_core.solvers.{technique.module.replace('/', '.')}"].read_text(encoding="utf-8")
    replaced = technique.line.split("; ")[-1].split(" = ")[0].removeprefix("def ").split("(")[0]
    assert all(name in source for name in replaced.split("."))
