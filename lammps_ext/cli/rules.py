"""`lammps-ext rules`."""

from __future__ import annotations

import click

from lammps_ext.cli.shared import styles_option


@click.command("rules")
@click.argument("ids", nargs=-1, metavar="[ID]...")
@styles_option
def command(ids: tuple[str, ...]) -> None:
    """Describe the rules that find mistakes in a script, or those of these IDs, in Markdown."""
    from lammps_ext.rules import registered_rules
    from lammps_ext.rules.catalogue import rule_entry, rules_page
    from lammps_ext.rules.silence import rule_ids

    entries = [rule_entry(registered_rules()[one], with_script=True) for one in rule_ids(ids)]
    click.echo("\n\n".join(entries) or rules_page())
