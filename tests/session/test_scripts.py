"""`lammps-ext run` against LAMMPS's own program."""

import re
import shutil
from pathlib import Path

import pytest
from support import MELT, cli, lmp, write

from lammps_ext import InputError, LammpsError, Simulation, io
from lammps_ext.io.locations import lammps_share

FLOW = """
variable n index 2
include parts/melt.in   # a comment with 'quotes'
variable outer loop $n
label outer
  variable inner index 1 2 &
     3 4
  label inner
    if "${inner} == 2" then "print 'said two # ${outer}'" "run 2" &
    elif "${inner} > 2 && ${outer} == 1" "variable inner delete" "jump SELF out" &
    else "if '${outer} == 2' then 'include parts/step.in'"
    print \"\"\"said $(step+0.5:%.2f)
said "${inner}" \"\"\"
  next inner
  jump SELF inner
  label out
next outer
jump SELF outer
run 6 every 2 "if '$(step) > 0' then 'print said-every'"
run 4 every 2 "variable w loop 9" "next w" "print 'said $w'"
clear
jump parts/end.in there
print "said never"
"""


def said(text):
    return [line for line in text.splitlines() if line.startswith("said")]


@pytest.mark.parametrize("ranks", [1, 2])
def test_control_flow(ranks):
    write("parts/melt.in", MELT)
    write("parts/step.in", "variable k loop 2\nlabel again\nrun $k\nnext k\njump SELF again")
    write("parts/end.in", f"print 'said ${{undefined}}'\nlabel there\n{MELT}\nrun 3\nquit\nprint 'said too late'")
    write("in.flow", FLOW)
    theirs = lmp("-in", "in.flow", "-var", "n", 3, "-log", "theirs", ranks=ranks)
    ours = cli("run", "in.flow", "--var", "n", 3, "-n", ranks)
    assert ours.returncode == 0, ours.stderr
    assert said(ours.stdout) == said(theirs) != []
    assert io.read_log("log.lammps") == io.read_log("theirs")
    assert len(io.read_log("theirs")) > 10


@pytest.mark.parametrize("name", ["lj", "chain", "eam", "chute", "rhodo"])
def test_bench_inputs(name):
    shutil.copytree(lammps_share() / "bench", ".", dirs_exist_ok=True)
    write("in.short", re.sub(r"run\s+100", "thermo 2\nrun 4", Path(f"in.{name}").read_text()))
    lmp("-in", "in.short", "-log", "theirs", ranks=2)
    assert cli("run", "in.short", "--log", "ours", "-n", 2).returncode == 0
    ((ours,), (theirs,)) = io.read_log("ours"), io.read_log("theirs")
    assert ours["Step"].tolist() == [0, 2, 4]
    assert all(ours[column].tolist() == theirs[column].tolist() for column in theirs if column != "CPU")


def test_flags_partitions_and_quit_status():
    write("in.worlds", "variable w world a b\nprint $w file out.$w\nquit 7")
    assert cli("run", "in.worlds", "-n", 2, "--", "-partition", "2x1").returncode == 7
    assert [Path(f"out.{world}").read_text() for world in "ab"] == ["a\n", "b\n"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("jump SELF nowhere", "no 'label nowhere'"),
        ("include nothing", "cannot read"),
        ("include self", "nested more than 16"),
        ("if 1 print", "expected 'if"),
        ("print ${nope}", "illegal variable nope"),
        ("quit 3", "quit 3"),
    ],
)
def test_bad_control_flow(sim1, text, message):
    write("self", "include self")
    with pytest.raises(LammpsError, match=message):
        sim1.command(text)


@pytest.mark.parametrize("value", ["two words", "$(1+1)", "${v}", "it's", 'a "b" c', "# &", "=1+1", "x; touch oops"])
def test_values_stay_text(value):
    with Simulation(variables={"v": value}) as sim:
        sim.command('variable w string ${v}!\nprint "<${v}> $(2*3)" file a\nprint $w append a\nprint x file $v.txt')
        sim.command('if "$v == other" then "print wrong file a"')
        with pytest.raises(InputError, match="not passed to a shell"):
            sim.command("shell echo $v")
    assert Path("a").read_text() == f"<{value}> 6\n{value}!\n"
    assert {path.name for path in Path().iterdir()} == {"a", f"{value}.txt"}
