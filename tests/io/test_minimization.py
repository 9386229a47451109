import math
from dataclasses import astuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lammps_ext.io.minimization import parse_minimizations

STATISTICS = """Loop time of 0.01 on 1 procs for 5 steps with 32 atoms

Minimization stats:
  Stopping criterion = {}
  Energy initial, next-to-last, final =\x20
    {!r:>18} {!r:>18} {!r:>18}
  Force two-norm initial, final = {!r} {!r}
  Force max component initial, final = {!r} {!r}
  Final line search alpha, max atom move = 1 0.01
  Iterations, force evaluations = {} {}
"""


@given(st.lists(st.floats(allow_nan=False), min_size=7, max_size=7), st.integers(0), st.sampled_from(["\n", "\r\n"]))
def test_statistics_read_back(numbers, count, line_end):
    values = ("max iterations", *numbers, count, count + 1)
    text = STATISTICS.format(*values).replace("\n", line_end)
    assert [astuple(one) for one in parse_minimizations(2 * text)] == [values, values]


@pytest.mark.parametrize(
    ("criterion", "converged", "ran_out"),
    [
        ("energy tolerance", True, False),
        ("force tolerance", True, False),
        ("forces are zero", True, False),
        ("linesearch alpha is zero", False, False),
        ("walltime limit reached", False, False),
        ("max force evaluations", False, True),
        ("max iterations with v.f negative", False, True),
    ],
)
def test_only_a_tolerance_is_convergence(criterion, converged, ran_out):
    (found,) = parse_minimizations(STATISTICS.format(criterion, *range(9)))
    assert (found.criterion, found.converged, found.ran_out) == (criterion, converged, ran_out)


def test_forces_that_are_no_number_are_read():
    (found,) = parse_minimizations(STATISTICS.format("max iterations", *[math.nan] * 7, 1, 1).replace("nan", "-nan"))
    assert math.isnan(found.final_force_norm)


def test_statistics_that_are_cut_off_are_left_out():
    text = STATISTICS.format("force tolerance", *range(8), 1234)
    assert not any(parse_minimizations(text[:end]) for end in range(len(text)))
