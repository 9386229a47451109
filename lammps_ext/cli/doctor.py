"""`lammps-ext doctor`."""

from __future__ import annotations

import click


@click.command("doctor")
def command() -> int:
    """Show which LAMMPS, MPI and launcher are in use, and try them on two ranks."""
    from lammps_ext.engine.diagnosis import diagnose

    healthy = True
    for finding in diagnose():
        click.echo(f"{'ok' if finding.ok else 'PROBLEM':<8} {finding.topic:<10} {finding.text}")
        healthy &= finding.ok
    return 0 if healthy else 2
