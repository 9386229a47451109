"""The `lammps-ext` program. Each subcommand imports what it needs only when it runs."""

from __future__ import annotations

import signal
import sys
import warnings
from typing import NoReturn

import click

from lammps_ext import __version__
from lammps_ext.cli import batch, check, doctor, hexorder, molecule, rules, run, saed, styles, test, xrd
from lammps_ext.errors import Error


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__)
def program() -> None:
    """LAMMPS from Python, with every number checked.

    Exit status: 0 all is well; 1 something differs, or a job or test failed; 2 bad input, or it could not run;
    3 nothing could be checked.
    """


for _module in (doctor, run, check, molecule, hexorder, saed, xrd, batch, test, styles, rules):
    program.add_command(_module.command)


def main() -> NoReturn:
    """Run the program, and turn bad input into a message."""
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    warnings.showwarning = lambda message, *rest, **more: click.echo(f"warning: {message}", err=True)
    try:
        status = program.main(prog_name="lammps-ext", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        status = 2
    except MemoryError as error:
        click.echo(f"error: out of memory. {error}".rstrip(". "), err=True)
        status = 2
    except (Error, OSError) as error:
        click.echo(f"error: {str(error) or type(error).__name__}", err=True)
        status = 2
    except (click.Abort, KeyboardInterrupt):
        click.echo("interrupted", err=True)
        status = 130
    sys.exit(status or 0)
