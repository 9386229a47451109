"""`lammps-ext test`."""

from __future__ import annotations

from pathlib import Path

import click

from lammps_ext.cli.outputs import WritingCommand, refuse_replacing, writable
from lammps_ext.cli.shared import rank_counts_option


@click.command("test", cls=WritingCommand)
@click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--record", is_flag=True, help="Write a baseline beside each script, in place of testing.")
@rank_counts_option
@click.option("--junit", type=Path, metavar="FILE", callback=writable, help="Write the outcomes as JUnit XML.")
@click.option("--tolerance", multiple=True, metavar="[COLUMN=]VALUE", help="A fraction of a column's largest value.")
@click.option(
    "--timeout", type=click.FloatRange(0, min_open=True), default=3600, metavar="SECONDS", help="For each case. [3600]"
)
@click.option("--workers", type=click.IntRange(min=1), metavar="W", help="Cases at once. [the cores over the ranks]")
@click.option("--verbose", "-v", is_flag=True, help="List the cases that pass too.")
def command(
    paths: tuple[Path, ...],
    record: bool,
    ranks: list[int],
    junit: Path | None,
    tolerance: tuple[str, ...],
    timeout: float,
    workers: int | None,
    verbose: bool,
) -> int:
    """Run regression cases: scripts with a baseline or a published log, and LAMMPS's force-style YAML files."""
    from lammps_ext.regression.outcome import exit_status, summary, write_junit
    from lammps_ext.regression.runner import case_files, run_tests
    from lammps_ext.regression.tolerances import parse_tolerances
    from lammps_ext.styles.view import KNOWN_FAULT

    refuse_replacing({"--junit": junit}, case_files(paths))
    outcomes = run_tests(paths, list(dict.fromkeys(ranks)), record, parse_tolerances(tolerance), timeout, workers)
    for outcome in outcomes:
        if verbose or outcome.status != "passed" or KNOWN_FAULT in outcome.message:
            click.echo(str(outcome))
    click.echo(summary(outcomes) if outcomes else "no case was found: --record makes a baseline for a script")
    if junit:
        write_junit(outcomes, junit)
    return exit_status(outcomes)
