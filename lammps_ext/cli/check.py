"""`lammps-ext check`."""

from __future__ import annotations

from pathlib import Path

import click

from lammps_ext.cli.outputs import WritingCommand, refuse_replacing, writable
from lammps_ext.cli.shared import INPUT_FILE, rank_counts_option, status_line, styles_option, variables_option


@click.command("check", cls=WritingCommand)
@click.argument("script", type=INPUT_FILE)
@rank_counts_option
@variables_option
@styles_option
@click.option("--steps", type=click.IntRange(min=0), metavar="N", help="Cut each run and minimization to N steps.")
@click.option("--thorough", is_flag=True, help="Also probe the force styles in ways that need no reference.")
@click.option("--json", "json_path", type=Path, metavar="FILE", callback=writable, help="Write the report as JSON.")
def command(
    script: Path, ranks: list[int], variables: dict[str, str], steps: int | None, thorough: bool, json_path: Path | None
) -> int:
    """Run an input script, and compare LAMMPS with independent references around each run.

    The script finds its files beside itself. Whatever it writes is thrown away.
    """
    from lammps_ext.io.script_inputs import script_inputs
    from lammps_ext.verify.script import check_script

    values = {name: [value] for name, value in variables.items()}
    refuse_replacing({"--json": json_path}, script_inputs(script, script.parent, values))
    with status_line() as progress:
        report = check_script(script, ranks, variables, steps, thorough, progress=progress)
    click.echo(str(report))
    if json_path:
        report.write_json(json_path)
    return report.exit_status
