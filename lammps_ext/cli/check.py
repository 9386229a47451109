"""`lammps-ext check`."""

from __future__ import annotations

import shlex
from pathlib import Path

import click

from lammps_ext.cli.outputs import TYPED_ARGUMENTS, WritingCommand, refuse_replacing, writable
from lammps_ext.cli.shared import (
    INPUT_FILE,
    ignore_option,
    rank_counts_option,
    status_line,
    styles_option,
    variables_option,
)
from lammps_ext.errors import Error


@click.command("check", cls=WritingCommand)
@click.argument("script", type=INPUT_FILE)
@rank_counts_option
@variables_option
@styles_option
@click.option("--steps", type=click.IntRange(min=0), metavar="N", help="Cut each run and minimization to N steps.")
@click.option(
    "--patience",
    type=click.FloatRange(min=0),
    default=60,
    metavar="SECONDS",
    help="If the cut breaks the script, try longer runs for this long. [60]",
)
@click.option("--thorough", is_flag=True, help="Also probe the force styles in ways that need no reference.")
@click.option("-v", "verbose", is_flag=True, help="Show a row for each comparison.")
@ignore_option
@click.option("--strict", is_flag=True, help="Fail if there is a finding, or anything is unchecked.")
@click.option("--json", "json_path", type=Path, metavar="FILE", callback=writable, help="Write the report as JSON.")
@click.option("--html", "html_path", type=Path, metavar="FILE", callback=writable, help="Write it as one web page.")
def command(
    script: Path,
    ranks: list[int],
    variables: dict[str, str],
    steps: int | None,
    patience: float,
    thorough: bool,
    verbose: bool,
    ignore: tuple[str, ...],
    strict: bool,
    json_path: Path | None,
    html_path: Path | None,
) -> int:
    """Run an input script, and compare LAMMPS with independent references around each run.

    The script finds its files beside itself. Whatever it writes is thrown away.
    """
    from lammps_ext.io.script_inputs import script_inputs
    from lammps_ext.verify.script import check_script

    values = {name: [value] for name, value in variables.items()}
    refuse_replacing({"--json": json_path, "--html": html_path}, script_inputs(script, script.parent, values))
    try:
        with status_line() as progress:
            report = check_script(script, ranks, variables, steps, thorough, progress, patience, ignore=ignore)
    except Error as error:
        if error.report is None:
            raise
        click.echo(f"error: {error}", err=True)
        report = error.report
    click.echo(report.text(verbose))
    if json_path:
        report.write_json(json_path)
    if html_path:
        from lammps_ext.export import write_html

        typed = click.get_current_context().meta[TYPED_ARGUMENTS]
        write_html(report, html_path, shlex.join(["lammps-ext", "check", *typed]))
    return report.strict_exit_status if strict else report.exit_status
