import runpy

import pytest
from findings_support import checked
from support import ROOT, cli, write

from lammps_ext import InputError
from lammps_ext.rules import Rule, base, register_rule, registered_rules
from lammps_ext.rules.catalogue import rule_entry, rules_page

SCRIPT = registered_rules()["dangerous-builds"].example.replace("{}", "").replace("run 100", "run 0\nrun 0")
OWN = """
from lammps_ext.rules import Rule, register_rule

@register_rule
class Broken(Rule):
    id = "broken"

    def before(self, view, run):
        return 1 / 0

@register_rule
class Small(Rule):
    '''The system is small.'''

    id = "small"

    def after(self, view, run):
        yield self.finding("in.test:1", f"there are {len(view.atoms)} atoms.", "Add some.")
"""


@pytest.fixture
def own_table(monkeypatch):
    monkeypatch.setattr(base, "_RULES", registered_rules())


def test_the_manual_s_page_is_current():
    assert (ROOT / "docs/rules.md").read_text() == rules_page() + "\n", "run: lammps-ext rules > docs/rules.md"


@pytest.mark.parametrize("body", ["1 / 0", "['text']", "view.variable('missing')", "view.group('missing')"])
def test_a_rule_that_fails_is_a_warning(own_table, body):
    runpy.run_path(str(write("own.py", OWN.replace("1 / 0", body))))
    report = checked(SCRIPT, rules_may_fail=True)
    (warning,) = report.warnings
    assert warning.startswith("the rule broken failed")
    assert report.ok
    assert [finding.message for finding in report.findings] == ["there are 256 atoms."]


def test_a_rule_needs_only_an_id(own_table):
    assert rule_entry(register_rule(type("Bare", (Rule,), {"id": "bare"}))).startswith("## bare\n\nSeverity: warning.")
    with pytest.raises(InputError, match="one word"):
        register_rule(type("Odd", (Rule,), {"id": "a, b"}))


@pytest.mark.sweep
def test_a_file_s_rules_reach_the_workers():
    write("own.py", OWN)
    done = cli("check", write("in.test", SCRIPT), "--styles", "own.py", "-n", 2, "--strict")
    assert done.returncode == 1
    assert "there are 256 atoms. [small]" in done.stdout
    assert "the rule broken failed" in done.stdout
    assert "1 finding silenced" in cli("check", "in.test", "--ignore", "small", "--styles", "own.py").stdout
    assert "The system is small." in cli("rules", "small", "--styles", "own.py").stdout
