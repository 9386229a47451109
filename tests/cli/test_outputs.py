"""No output of ours replaces a file of the user's."""

import os
from pathlib import Path

import click
import pytest
from click.testing import CliRunner
from support import MELT, write

from lammps_ext import InputError
from lammps_ext.batch.store import locked
from lammps_ext.cli import program
from lammps_ext.cli.outputs import WritingCommand, writable
from lammps_ext.io.script_inputs import script_inputs

SAED = "saed atoms.csv --kev 200"


def files_here():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "words",
    [
        "check in.t --json in.t",
        "check in.t --json link",
        "check in.t --json hard",
        "check in.t --json setup",
        "check in.t --json a.data",
        "check in.t --json b.data --var name b",
        "check in.t --json mine.py --styles mine.py",
        "run in.t --log in.t",
        "run in.t --log a.data",
        "run in.t -- -screen setup",
        "run in.t -- -l b.data -var name b",
        "run log.lammps",
        "test in.t --junit in.t",
        "test . --junit in.t",
        "test . --junit a.data",
        "test . --junit in.t.baseline",
        "test . --record --junit log.1Jan25.t.g++.1",
        "hexorder atoms.csv -o atoms.csv",
        f"{SAED} -o atoms.csv",
        f"{SAED} -o new.npz --peaks atoms.csv",
        f"{SAED} -o new.npz --profile atoms.csv",
        f"{SAED} -o new.png --profile new.png",
        "molecule convert a.data a.data",
        "batch in.t --rows old/results.csv -o old",
        "batch in.t --sweep name a -o . --plot name Temp",
        "batch in.t --sweep name a -o old --plot name Temp",
    ],
)
def test_an_output_that_is_an_input_is_refused(words):
    write("in.t", "variable name index a\ninclude setup\n")
    write("setup", 'if "1 > 0" then "read_data ${name}.data"\n')
    for name in ["a.data", "b.data", "mine.py", "log.lammps", "in.t.baseline", "log.1Jan25.t.g++.1", "atoms.csv"]:
        write(name, "# mine\n")
    for name in ["plot.png", "old/plot.png", "old/results.csv", "old/batch.json"]:
        write(name, "mine\n")
    Path("link").symlink_to("in.t")
    os.link("in.t", "hard")
    before = files_here()
    done = CliRunner().invoke(program, words.split())
    assert done.exit_code == 2
    assert "would replace" in done.output or "are both" in done.output, done.output
    assert files_here() == before


def test_every_path_of_every_subcommand_is_guarded():
    commands = list(program.commands.values())
    for command in commands:
        commands += getattr(command, "commands", {}).values()
        for parameter in command.params:
            if getattr(parameter.type, "func", None) is Path or parameter.callback is writable:
                assert parameter.callback is writable, (command.name, parameter.name)
                assert isinstance(command, WritingCommand), command.name
            elif isinstance(parameter.type, click.Path) and not parameter.type.exists:
                assert not parameter.type.file_okay, (command.name, parameter.name)


def test_what_a_script_only_writes_is_no_input():
    script = write(
        "in.t",
        "variable i loop 3\nvariable e getenv E\nlog log.lammps\ncompute l$i all rdf 10 l$e *\nwrite_data out\n"
        "dump d all atom 1 out\nfix a all ave/time 1 1 1 c_x file out\nshell sh gen.sh > out\nshell rm out\n"
        "read_restart r.$i\npair_coeff * * ff$i.eam\nvariable f file list\njump SELF\ninclude in.t\n",
    )
    read = {"in.t", "gen.sh", "r.2", "ff3.eam", "list"}
    for name in read - {"in.t"} | {"log.lammps", "out", "r.json"}:
        write(name, "")
    assert {path.name for path in script_inputs(script, Path())} == read


def test_a_batch_replaces_only_its_own_files():
    write("in.t", MELT + "variable T index 1\nvelocity all create $T 1\nrun 0\n")
    mine, stale = write(".notes.part", "mine"), write(".results.csv.0123abcd.part", "")
    for y in ("Temp", "Press"):
        done = CliRunner().invoke(program, f"batch in.t --sweep T 1 -o . --plot T {y}", standalone_mode=False)
        assert (done.exception, done.return_value) == (None, 0)
    assert (mine.read_text(), stale.exists(), Path("plot.png").exists()) == ("mine", False, True)


@pytest.mark.parametrize(("lock", "table"), [("mine", None), ("", "mine")])
def test_a_lock_file_of_the_users_does_not_make_a_folder_ours(lock, table):
    write(".lock", lock)
    if table:
        write("results.csv", table)
    before = files_here()
    with pytest.raises(InputError, match="which no batch wrote"), locked(Path()):
        pass
    assert files_here() == before
