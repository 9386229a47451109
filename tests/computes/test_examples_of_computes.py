"""Every example of every compute with named results."""

from dataclasses import fields

import numpy as np
import pytest
from compute_support import EXAMPLES, SYSTEM, compute_checks

each_example = pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)


@each_example
def test_it_agrees_and_a_planted_error_is_caught(sim, example):
    sim.command(SYSTEM + example.example_needs)
    sim.add(example)
    sim.run(5)
    assert {check.status for check in compute_checks(sim)} == {"agrees"}
    assert "differs" in {check.status for check in compute_checks(sim, 1.001) if check.name == example.id}


@each_example
def test_both_methods_give_one_result(sim1, example):
    assert type(example).parse(example.commands()) == example
    sim1.command(SYSTEM + example.example_needs)
    if example.needs_definition_state:
        sim1.add(example)
    sim1.run(5)
    ours, theirs = sim1.evaluate(example, "reference"), sim1.evaluate(example, "lammps")
    for field in fields(ours):
        one, other = getattr(ours, field.name), getattr(theirs, field.name)
        if np.asarray(one).dtype.kind in "fc":
            np.testing.assert_allclose(one, other, rtol=1e-9, atol=1e-9, err_msg=field.name)
        else:
            assert np.array_equal(one, other), field.name
