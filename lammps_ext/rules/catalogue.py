"""The manual's page of rules, made from their classes."""

from __future__ import annotations

import inspect
import textwrap

from lammps_ext.rules.base import Rule, registered_rules

_INTRODUCTION = """\
# Rules

`lammps-ext rules` prints this page, and `lammps-ext rules ID` one entry with its whole example.
[Findings](findings.md) tells how to read and silence what they report. A free rule takes no time that grows with the
system, and speaks outside `check` too. The severity is the usual one; a single finding may have the other.
"""


def rules_page() -> str:
    """A table of all rules and an entry for each, in Markdown."""
    rules = registered_rules().values()
    table = ["| ID | Severity | Free | Finds |", "| --- | --- | --- | --- |", *map(_row, rules)]
    return "\n".join([_INTRODUCTION, *table, "", "\n\n".join(map(rule_entry, rules))])


def rule_entry(rule: type[Rule], with_script: bool = False) -> str:
    """A rule's docstring and its wrong and right lines, in Markdown. A user's own rule may lack either."""
    where = "It is free." if rule.is_free else "It runs in checks only."
    parts = [f"## {rule.id}", _description(rule), f"Severity: {rule.severity}. {where}"]
    if hasattr(rule, "wrong") and hasattr(rule, "right"):
        parts += ["Wrong:", _block(rule.wrong), "Right:", _block(rule.right)]
        if with_script and hasattr(rule, "example"):
            parts += ["In place of `{}` in this script:", _block(rule.example)]
    return "\n\n".join(filter(None, parts))


def _description(rule: type[Rule]) -> str:
    return inspect.cleandoc(rule.__doc__ or "")


def _row(rule: type[Rule]) -> str:
    finds = " ".join(_description(rule).split("\n\n")[0].split()).replace("|", r"\|")
    return f"| [`{rule.id}`](#{rule.id}) | {rule.severity} | {'yes' if rule.is_free else 'no'} | {finds} |"


def _block(script: str) -> str:
    lines = inspect.cleandoc(textwrap.dedent(script)).strip() or "# nothing"
    return f"```lammps\n{lines}\n```"
