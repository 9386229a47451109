"""The package in a real Jupyter kernel."""

import sys

import pytest
from jupyter_client import KernelManager
from support import MELT, processes_here


@pytest.fixture
def cell(tmp_path):
    manager = KernelManager(transport="ipc", ip="kernel", connection_file=str(tmp_path / "kernel.json"))
    manager.kernel_spec.argv[0] = sys.executable
    manager.start_kernel()
    client = manager.client()
    client.start_channels()
    client.wait_for_ready(60)

    def run(code, updates=None):
        """What a cell shows in the end, by MIME type. A list `updates` gets each display on the way."""
        shown = {}

        def take(message):
            content = message["content"]
            if updates is not None and "data" in content:
                updates.append(content["data"])
            shown.update(
                content.get("data", {}), **{name: content[name] for name in ("ename", "text") if name in content}
            )

        client.execute_interactive(code, output_hook=take, timeout=120)
        return shown

    yield run
    client.stop_channels()
    manager.shutdown_kernel()


def test_two_ranks_in_a_notebook(cell):
    assert cell(f"from lammps_ext import *\nsim = Simulation(ranks=2)\nsim.command({MELT + 'thermo 1'!r})") == {}
    thermo = cell("sim.run(30)")["text/html"]
    assert thermo.count("<tr>") == 12
    assert ">TotEng<" in thermo
    report = cell("report = sim.check(); report.warn('<b>'); report")
    assert report["text/html"].count(">agrees<") >= 3
    assert "&lt;b&gt;" in report["text/html"]
    assert "1 of 1 force styles compared" in report["text/plain"]
    assert cell("sim.command('no_such_command')")["ename"] == "LammpsError"
    assert cell("sim.step")["text/plain"] == "30"
    assert "image/png" in cell("plot.pattern(compute.Saed.from_energy(200, ['Ni'])(crystals.fcc(3.52).build(4)))")
    script = MELT.replace("1.44", "$T") + "run 2"
    results = cell(f"open('in.melt', 'w').write({script!r})\nBatch('in.melt', {{'T': [1, 2]}}).run('sweep')")
    assert results["text/html"].count(">ok<") == 2
    cell("sim.close()")
    assert len(processes_here(0.5)) <= 1


@pytest.mark.sweep
def test_a_long_run_shows_a_bar_in_a_notebook(cell):
    limit = "variable spent equal cpu\nfix stop all halt 10 v_spent > 3 error continue message no"
    cell(f"from lammps_ext import *\nsim = Simulation(ranks=2)\nsim.command({MELT + limit!r})")
    shown = []
    assert cell("sim.run(10**9);", shown) == {"text/html": "", "text/plain": ""}
    bars = [data["text/html"] for data in shown[:-1]]
    assert len(set(bars)) > 1
    assert all("<progress" in bar and "/1,000,000,000 steps" in bar for bar in bars)
    cell("sim.close()")
