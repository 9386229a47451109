import pytest
from findings_support import checked, found

from lammps_ext.rules import registered_rules

each_rule = pytest.mark.parametrize("rule", registered_rules().values(), ids=registered_rules())


@each_rule
def test_the_wrong_example_gets_the_finding(rule):
    script = rule.example.replace("{}", rule.wrong)
    first, *_ = found(checked(script), rule.id)
    name, line = first.origin.split(":")
    assert name == "in.test"
    assert script.splitlines()[int(line) - 1].strip()
    assert first.message.endswith(".")
    assert first.remedy.endswith(".")


@each_rule
def test_the_right_example_gets_no_finding(rule):
    report = checked(rule.example.replace("{}", rule.right))
    assert (report.findings, report.stopped) == ([], "")
