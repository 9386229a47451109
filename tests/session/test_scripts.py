"""`lammps-ext run` against LAMMPS's own program."""

import re
import shutil
from pathlib import Path

import pytest
from support import MELT, cli, lmp, write

from lammps_ext import InputError, LammpsError, Simulation, io
from lammps_ext.io.locations import lammps_share
from lammps_ext.session.stages import Stage
from lammps_ext.verify.cutting import cut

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


@pytest.mark.parametrize(
    "name", ["chain", *(pytest.param(name, marks=pytest.mark.sweep) for name in ("lj", "eam", "chute", "rhodo"))]
)
def test_bench_inputs(name):
    shutil.copytree(lammps_share() / "bench", ".", dirs_exist_ok=True)
    write("in.short", re.sub(r"run\s+100", "thermo 2\nrun 4", Path(f"in.{name}").read_text()))
    lmp("-in", "in.short", "-log", "theirs", ranks=2)
    assert cli("run", "in.short", "--log", "ours", "-n", 2).returncode == 0
    ((ours,), (theirs,)) = io.read_log("ours"), io.read_log("theirs")
    assert ours["Step"].tolist() == [0, 2, 4]
    assert all(ours[column].tolist() == theirs[column].tolist() for column in theirs if column != "CPU")


def test_flags_partitions_and_quit_status():
    loop = "variable i loop 2\nlabel top\nprint $w$i append out.$w\nnext i\npartition yes 2 jump SELF top"
    write("in.worlds", f"variable w world a b\n{loop}\npartition no 2* print end append out.$w\nquit 7")
    assert cli("run", "in.worlds", "-n", 2, "--", "-partition", "2x1").returncode == 7
    assert [Path(f"out.{world}").read_text() for world in "ab"] == ["a1\nend\n", "b1\nb2\n"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("jump SELF nowhere", "no 'label nowhere'"),
        ("include nothing", "cannot read"),
        ("include self", "nested more than 16"),
        ("if 1 print", "expected 'if"),
        ("print ${nope}", "illegal variable nope"),
        ("quit 3", "quit 3"),
        ("if 1 then else 'print a'", "branch that is taken"),
        ("if 1 then 'print a'b", "space after the closing quote"),
        ("jump SELF end\nprint it's\nlabel end", "quote is not closed"),
        ("partition yes 1", "expected 'partition"),
        ("partition yes 2 print a", "out of bounds"),
        ("run 4 every 0 NULL", "expected 'run STEPS"),
        ("run 4 stop 3 every 2 NULL", "before the end of the run, 4"),
    ],
)
def test_bad_control_flow(sim1, text, message):
    write("self", "include self")
    with pytest.raises(LammpsError, match=message):
        sim1.command(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("variable c index 'said$(step)'\nfix p all print 5 $c\nrun 10", ["0", "5", "10"]),
        ("variable c index \"it's$HOME#\"\nvariable d index $c\nprint 'said$d'", ["it's$HOME#"]),
        ("run 10 every 5 \"print 'said next $(elapsed) $(elaplong)'\"", [" next 5 5"] * 2),
        ("run 4 start 0 every 2 \"if '$(elaplong) > 2 && $(cpu) < 1e6' then quit\" 'print said$(step)'", ["2"]),
        ("run 4 start 0 stop 8 every 2 'include scale' 'print said$(temp:%.6g)'", ["1.5", "2"]),
        ("run 4 stop 4 start 0 every 2 'velocity all set v_u 0 0' 'print said$(vx[1])'\nprint said$u", ["4", "6", "2"]),
        ("run 2 every 2 \"variable s string '$(elapsed)'\"\nprint said$s", ["2"]),
        ("run 4 every 2 'jump SELF end' 'print said'\nprint said\nlabel end\nprint said$(step)", ["4"]),
        ("variable s equal step\nfix h all halt 1 v_s > 2\nrun 9 every 2 'print said$s'", ["2", "3"]),
        ("if 0 then else 'print said1'\nif 1 then 'print said2' elif", ["1", "2"]),
        ("variable i loop 2\nlabel l\nprint said$i\nnext i\npartition yes 1 jump SELF l\nprint said3", [*"123"]),
    ],
)
def test_what_lmp_prints(sim, text, expected):
    write("scale", "velocity all scale $T")
    sim.command(f"atom_modify map array\n{MELT}\nvariable T equal ramp(1,3)\nvariable u equal 2*v_T")
    sim.command(text)
    assert said(sim.output) == [f"said{words}" for words in expected]


def test_blank_lines_inside_triple_quotes_are_dropped(sim1):
    sim1.command('print """a\n\n  \nb""" file out')
    assert Path("out").read_text() == "a\nb\n"


@pytest.mark.parametrize(
    "text",
    [
        'run 4 every 2 "neigh_modify exclude type 1 1"',
        'run 4 every 2 "pair_coeff 1 1 $(ramp(1,2)+step) 1.0"',
        "partition yes 1 pair_coeff 1 1 2.0 1.0\npartition no 1 pair_coeff 1 1 3.0 1.0\nrun 0",
    ],
)
def test_inner_commands_are_checked(sim1, text):
    sim1.command(f"{MELT}\ndisplace_atoms all random 0.1 0.1 0.1 7\n{text}")
    report = sim1.check()
    assert report.having("agrees")
    assert not report.having("differs"), str(report)


class Recorder:
    def __init__(self):
        self.seen = []

    def __call__(self, session, command, send):
        self.seen.append(command.text)
        send(command)


def test_layers_see_each_inner_command_and_can_shorten_the_whole_run(sim1):
    sim1.command(MELT)
    sim1.session.add_layers(Stage.CHECKS, layer := Recorder())
    sim1.session.shorten = lambda command: cut(command, sim1.step, 5)
    sim1.execute("run", 10**6, "pre", "no", "post", "no", "every", 2, "if 1 then 'partition yes 1 thermo $(step)'")
    expected = ["run 2 post no", "thermo 2", "run 2 pre no post no", "thermo 4", "run 1 pre no", "thermo 5"]
    assert layer.seen == expected
    assert sim1.script().splitlines()[-6:] == expected


def test_an_error_between_segments_leaves_no_run_in_progress(sim1):
    sim1.command(f"{MELT}\nvariable r equal ramp(1,3)")
    with pytest.raises(LammpsError, match="nobody"):
        sim1.command("run 4 every 2 'velocity nobody set v_r 0 0'")
    sim1.command("print 'said $(step) $r'\nrun 1")
    assert said(sim1.output) == ["said 2 1"]


@pytest.mark.parametrize("value", ["two words", "$(1+1)", "${v}", "it's", 'a "b" c', "# &", "=1+1", "x; touch oops"])
def test_values_stay_text(value):
    with Simulation(variables={"v": value}) as sim:
        sim.command('variable w string ${v}!\nprint "<${v}> $(2*3)" file a\nprint $w append a\nprint x file $v.txt')
        sim.command('if "$v == other" then "print wrong file a"')
        sim.command(f"{MELT}\nrun 1 every 1 'print \"said $v $(elapsed)\"'")
        assert said(sim.output) == [f"said {value} 1"]
        with pytest.raises(InputError, match="not passed to a shell"):
            sim.command("shell echo $v")
    assert Path("a").read_text() == f"<{value}> 6\n{value}!\n"
    assert {path.name for path in Path().iterdir()} == {"a", f"{value}.txt"}
