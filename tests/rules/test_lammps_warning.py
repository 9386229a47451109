"""LAMMPS's own warnings as findings."""

import pytest
from findings_support import checked, found
from hypothesis import given
from hypothesis import strategies as st

from lammps_ext.engine.warned import warnings_in
from lammps_ext.rules import Rule, base, registered_rules

RULE = registered_rules()["lammps-warning"]
CROWDED, SPARSE = RULE.example.format(RULE.wrong), RULE.example.format(RULE.right)


def warned(script, **options):
    return [(one.origin, one.message) for one in found(checked(script, **options), RULE.id)]


def test_a_command_that_is_no_run_is_named_by_its_line():
    [(origin, message)] = warned(CROWDED)
    assert origin == "in.test:4"
    assert "out of 60" in message
    assert warned(SPARSE) == []


def test_a_script_needs_no_run():
    assert len(warned(CROWDED.replace("run 0", ""))) == 1


def test_repeats_are_folded():
    loop = "variable k loop 3\nlabel top\ncreate_atoms 1 random 5$k $k NULL overlap 1.0 maxtry 5\nnext k\njump SELF top"
    first, second = warned(f"{SPARSE}{loop}\nrun 1\nrun 2")
    assert first[0] == "in.test:11"
    assert second == ("in.test:14", "LAMMPS warns: No fixes with time integration, atoms won't move.")


def test_the_packages_own_commands_cause_none():
    assert warned(SPARSE + "thermo_style custom step pe\nrun 0") == []
    assert len(warned(SPARSE + "thermo_modify norm no\nthermo_style custom step pe")) == 1


def test_what_a_script_prints_is_no_warning_of_lammps():
    assert warned(SPARSE + 'print "WARNING: mine"\nfix 1 all nve\nfix 2 all print 1 "WARNING: too"\nrun 2') == []


def test_a_warning_before_an_error_is_kept():
    report = checked(SPARSE + 'variable x equal 1/(2-step)\nfix 2 all print 1 "$x"\nrun 5')
    assert "Divide by 0" in report.stopped
    assert "No fixes" in found(report, RULE.id)[0].message


@pytest.mark.parametrize("speaks", [True, False])
def test_a_finding_replaces_the_warning_that_it_explains(monkeypatch, speaks):
    class Few(Rule):
        id, explains = "few", "Only inserted"

        def after(self, view, run):
            return [self.finding(run.origin, "few.", "More.")] if speaks else []

    monkeypatch.setitem(base._RULES, "few", Few)
    assert len(warned(CROWDED)) == (0 if speaks else 1)


@given(st.lists(st.lists(st.text("abc 1.(", min_size=1).map("x{}y".format), min_size=1, max_size=3), max_size=4))
def test_each_warning_is_read_whole(warnings):
    printed = "".join("1 2.5\nWARNING: " + "\n".join(lines) + " (src/a_b.cpp:12)\n" for lines in warnings)
    assert warnings_in(printed.encode()) == [" ".join(" ".join(lines).split()) for lines in warnings]


def test_a_warning_that_repeats_the_word_on_its_second_line_is_one():
    printed = b"WARNING: 2 values are off.\nWARNING:  Should be rare (src/a.cpp:1)\nWARNING: Next (src/b.cpp:2)\n"
    assert warnings_in(printed) == ["2 values are off. Should be rare", "Next"]
