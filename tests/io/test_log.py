from pathlib import Path

import numpy as np
import pytest
from support import MELT, savings, write

from lammps_ext import LammpsError, LammpsWarning, Simulation, io
from lammps_ext.io.log import parse_log


@pytest.mark.parametrize("style", ["one", "multi", "yaml", "custom temp step pe"])
def test_each_thermo_style(style):
    with Simulation(log="log") as sim:
        sim.command(f'{MELT}\nthermo_style {style}\nthermo 5\nfix say all print 3 "0.5 0.5 0.5"\nrun 10\nrun 5 pre no')
    first, second = io.read_log("log")
    assert (first["Step"].tolist(), second["Step"].tolist()) == ([0, 5, 10], [10, 15])
    assert first["Temp"][0] == pytest.approx(1.44)
    assert first.finished


def test_nan_rows_stay_and_a_cut_run_shows():
    (run,) = parse_log("Per MPI rank memory\n Step Temp\n 0 1.0\nWARNING: x\n 10 -nan\n 20 inf\nERROR: Lost atoms")
    np.testing.assert_equal(run["Temp"], [1, np.nan, np.inf])
    assert not run.finished


@pytest.mark.parametrize("printed", ["$(step) $(vol) $(ke)", "$(atoms) $(temp:%.3f) 1"])
def test_printed_numbers_are_no_rows(printed):
    with Simulation(log="log") as sim:
        sim.command(f'{MELT}\nthermo_style custom step temp pe\nthermo 10\nfix say all print 5 "{printed}"\nrun 25')
        returned = sim.run(15)
    assert (io.read_log("log")[0]["Step"].tolist(), returned["Step"].tolist()) == ([0, 10, 20, 25], [25, 30, 40])


def test_column_names_with_spaces(sim1):
    sim1.command(f'{MELT}\nthermo_style custom step pe ke\nthermo_modify colname pe "E (eV)"')
    assert sim1.run(0)["E_(eV)"] == pytest.approx([-6.7733681])
    sim1.command('thermo_modify colname pe "the potential energy" colname ke "the kinetic energy"')
    with pytest.raises(LammpsError, match="short names without spaces"):
        sim1.run(0)


def logged(commands):
    with Simulation(log="log") as sim:
        sim.command(f"{MELT}\nthermo 2\n{commands}")
    return Path("log").read_text()


def outline(runs):
    return [(run.names, run.printed, run.finished) for run in runs]


@pytest.mark.parametrize("printed", ["T = 1.5", "Temperature = 1.5", "Kinetic_1 = 1 Kinetic_2 = 2 Kinetic_3 = 3"])
def test_printed_assignments_are_no_columns(printed):
    plain, said = parse_log(logged(f'thermo_style multi\nrun 4\nfix say all print 2 "{printed}"\nrun 4'))
    assert (said.names, said["Step"].tolist()) == (plain.names, [4, 6, 8])


@pytest.mark.parametrize("style", ["one", "multi", "yaml", "custom pe temp"])
def test_the_timer_changes_no_table(style):
    script = f"thermo_style {style}\nrun 4\nrun 4 pre no\nrun 2 post no\nrun 2 pre no post no\nminimize 0 0 1 1\n"
    timed, untimed = (parse_log(logged(f"timer {timer}\n{script}run 2 post no")) for timer in ("normal", "off"))
    assert [len(run.printed) for run in untimed] == [3, 3, 2, 2, 2, 3]
    assert [run["Temp"].tolist() for run in untimed] == [run["Temp"].tolist() for run in timed]
    assert all(run.finished for run in untimed)


@pytest.mark.parametrize("timer", ["normal", "off"])
@pytest.mark.parametrize("style", ["one", "multi", "yaml"])
def test_a_cut_log_never_passes_for_a_whole_one(style, timer):
    text = logged(f"timer {timer}\nthermo_style {style}\nrun 4 post no\nrun 4 pre no post no")
    whole = parse_log(text)
    for length in range(text.index("Per MPI rank"), len(text), 11):
        for run, full in zip(parse_log(text[:length]), whole, strict=False):
            assert not run.finished or run.printed == full.printed
            assert all(row == whole_row[: len(row)] for row, whole_row in zip(run.printed, full.printed, strict=False))
    cut = parse_log(text[: text.rindex(whole[1].printed[-1][-1])])
    assert [run.finished for run in cut] == [True, False]
    assert parse_log(text.partition("Total wall time")[0])[-1].finished


def test_an_error_is_no_end_under_timer_off():
    start = "New timer settings: style=off\nPer MPI rank memory\n Step Temp \n 0 1.0\n"
    assert [run.finished for run in parse_log(f"{start}ERROR: Lost atoms\n{start}Total wall time: 0\n")] == [
        False,
        True,
    ]


def test_a_live_run_without_any_mark(sim1):
    sim1.command(f"{MELT}\ntimer off")
    sim1.run(0)
    assert sim1.run(2, "pre", "no", "post", "no")["Step"].tolist() == [0, 2]


def test_a_printed_table_is_no_run():
    runs = parse_log(logged('run 0\nprint "Step Energy"\nprint "1 2"\nrun 2 pre no\nprint "Step Energy"\nprint "1 2"'))
    assert [run["Step"].tolist() for run in runs] == [[0], [0, 2]]


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("Step Temp 2 \n  -3 1.0 2.0", ["Step", "Temp", "2"]),
        ("1 2 3 \n  -3 1.0 2.0", ["1", "2", "3"]),
        ("---\nkeywords: [E, Temp, c_a[1], ]\ndata:\n  - [-3, 1.0, 2.0, ]\n...", ["E", "Temp", "c_a[1]"]),
    ],
)
def test_old_headings(table, names):
    text = f"Memory usage per processor = 1 Mbytes\n{table}\nLoop time of 1\n{table}\nLoop time of 1\n"
    for _, content in savings(text):
        Path("log").write_bytes(content)
        assert outline(io.read_log("log")) == [(names, [["-3", "1.0", "2.0"]], True)] * 2


def test_a_table_that_cannot_be_read_is_named():
    with pytest.warns(LammpsWarning, match="no thermo table that can be read"):
        io.read_log(write("log", "Per MPI rank memory\nStep Temp\n0 1,5\nLoop time of 1\n"))
