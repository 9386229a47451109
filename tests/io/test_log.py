import numpy as np
import pytest
from support import MELT

from lammps_ext import LammpsError, Simulation, io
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
