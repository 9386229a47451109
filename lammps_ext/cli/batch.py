"""`lammps-ext batch`."""

from __future__ import annotations

import itertools
from pathlib import Path

import click

from lammps_ext.cli.outputs import refuse_replacing
from lammps_ext.cli.shared import INPUT_FILE, LIST_START, ListCommand, ignore_option, ranks_option, variables_option


def _lists(context: click.Context, option: click.Parameter, words: tuple[str, ...]) -> dict[str, list[str]]:
    groups = [list(group) for start, group in itertools.groupby(words, LIST_START.__eq__) if not start]
    lists = {name: values for name, *values in groups}
    if len(lists) < words.count(LIST_START) or not all(lists.values()):
        raise click.BadParameter("each --sweep needs a name of its own and one or more values")
    return lists


def _refuse_foreign_plot(folder: Path) -> None:
    from lammps_ext.batch.store import MANIFEST, PLOT
    from lammps_ext.plot.sweeps import is_sweep_picture

    if (folder / PLOT).exists() and not ((folder / MANIFEST).exists() and is_sweep_picture(folder / PLOT)):
        raise click.UsageError(f"--plot would replace {folder / PLOT}, which no batch drew: choose another folder")


@click.command("batch", cls=ListCommand)
@click.argument("script", type=INPUT_FILE)
@click.option("--sweep", multiple=True, metavar="NAME VALUE...", callback=_lists, help="A variable and its values.")
@click.option("--rows", type=INPUT_FILE, metavar="FILE", help="A CSV file with the variables of one job in each row.")
@variables_option
@click.option("-o", "--output", required=True, type=click.Path(file_okay=False, path_type=Path), metavar="DIR")
@click.option("--workers", type=click.IntRange(min=1), metavar="W", help="Jobs at once. [the cores over RANKS]")
@ranks_option
@click.option("--timeout", type=float, metavar="SECONDS", help="The time limit of each job.")
@click.option("--check", is_flag=True, help="Compare with the references as each job runs.")
@ignore_option
@click.option("--strict", is_flag=True, help="Exit with status 1 if a job has a finding.")
@click.option("--retry", is_flag=True, help="Run the jobs that failed or timed out again.")
@click.option("--plot", nargs=2, metavar="X Y", help="Draw the result Y against the variable X, as DIR/plot.png.")
def command(
    script: Path,
    sweep: dict[str, list[str]],
    rows: Path | None,
    variables: dict[str, str],
    output: Path,
    workers: int | None,
    ranks: int,
    timeout: float | None,
    check: bool,
    ignore: tuple[str, ...],
    strict: bool,
    retry: bool,
    plot: tuple[str, str] | None,
) -> int:
    """Run a script once for each combination of values. The same command again runs what is missing or has changed.

    Under mpiexec or srun, the jobs run on those ranks.
    """
    from lammps_ext.batch.batch import Batch
    from lammps_ext.batch.store import PLOT, TABLE
    from lammps_ext.engine.loading import load_mpi, under_launcher
    from lammps_ext.io.script_inputs import script_inputs

    if not (sweep or rows) or sweep.keys() & variables.keys():
        raise click.UsageError("give --sweep or --rows, and each variable once")
    values = sweep | {name: [value] for name, value in variables.items()}
    inputs = itertools.chain([rows] if rows else [], script_inputs(script, script.parent, values))
    refuse_replacing({"the folder DIR": output / TABLE}, inputs)
    if plot:
        _refuse_foreign_plot(output)
    batch = Batch(script, values, rows=rows, ranks=ranks, timeout=timeout, check=check, ignore=ignore)
    comm = load_mpi().COMM_WORLD if under_launcher() and load_mpi().COMM_WORLD.Get_size() > 1 else None
    results = batch.run(output, workers=workers, comm=comm, retry=retry)
    if comm is None or comm.Get_rank() == 0:
        click.echo(repr(results))
        if plot:
            from lammps_ext import plot as figures

            figures.save(figures.sweep(results, *plot), output / PLOT)
    return 0 if results.ok and not (strict and results.findings) else 1
