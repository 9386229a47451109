"""`lammps-ext styles`."""

from __future__ import annotations

import click

from lammps_ext.cli.shared import styles_option


@click.command("styles")
@styles_option
def command() -> None:
    """List the styles that have a reference, as a Markdown table."""
    from lammps_ext.styles.catalogue import styles_table

    click.echo(styles_table())
