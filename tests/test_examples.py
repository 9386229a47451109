"""Every example in inputs/ and in the manual runs."""

import os
import re
import subprocess
import sys

import pytest
from support import BIN, ROOT, copy_inputs, write

from lammps_ext import check_script

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
COPPER, WATER = ROOT / "inputs/copper/copper.py", ROOT / "inputs/water/water.py"
#: The programs that take ten seconds or more, which `make sweep` runs.
SLOW = ("film.py", "powders.py", "patterns.py", "melt.py", "sweep.py")


def names(paths):
    return [str(path.relative_to(ROOT)) for path in sorted(paths)]


def succeeds(*command):
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", "MPLBACKEND": "agg"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("script", names(path for path in ROOT.glob("inputs/*/in.*") if path.parent.name != "faults"))
def test_input_scripts(script):
    report = check_script(ROOT / script, steps=20)
    assert not report.having("differs"), str(report)


@pytest.mark.parametrize(
    "program",
    [
        pytest.param(name, marks=[pytest.mark.sweep] if name.endswith(SLOW) else [])
        for name in names({*ROOT.glob("inputs/*/*.py")} - {COPPER, WATER})
    ],
)
def test_python_examples(program):
    copy_inputs()
    succeeds(sys.executable, program)


def printed_numbers(program, capsys):
    """Run a worked example, which `check` must pass without a finding. Gives its report and each line's numbers."""
    variables = {}
    with pytest.raises(SystemExit, match=r"^0$"):
        exec(compile(program.read_text(), program, "exec"), variables)
    assert not variables["report"].findings
    lines = [line.partition(":") for line in capsys.readouterr().out.splitlines()]
    numbers = {name: [float(word) for word in re.findall(r"\d+\.\d+(?:e-\d+)?", rest)] for name, _, rest in lines}
    return variables["report"], numbers


@pytest.mark.parametrize("program", [COPPER, WATER], ids=["copper", "water"])
def test_worked_examples_are_short_and_typed(program):
    text = program.read_text()
    assert len(text.splitlines()) < 40
    assert not re.search(r"\.(command|execute|file)\(", text)


def test_copper_has_the_published_properties(capsys):
    report, numbers = printed_numbers(COPPER, capsys)
    assert not report.having("unchecked")
    assert numbers["lattice constant"] == pytest.approx([3.615], abs=0.0005)
    assert numbers["C11, C12, C44"] == pytest.approx([170, 123, 76], abs=0.5)
    assert numbers["vacancy energy"] == pytest.approx([1.27], abs=0.005)


@pytest.mark.sweep
def test_water_is_a_plausible_liquid(capsys):
    """The bounds allow for the noise of 216 molecules over 12 ps, since each machine has its own trajectory."""
    report, numbers = printed_numbers(WATER, capsys)
    assert [check.kind for check in report.having("unchecked")] == ["total"]  # SHAKE pushes every atom
    height, distance = numbers["first O-O peak"]
    assert 2.8 < height < 3.3
    assert 2.7 < distance < 2.8
    assert 1.7e-9 < numbers["diffusion"][0] < 3.2e-9


@pytest.mark.parametrize("page", names(PAGES))
def test_the_manual(page):
    """A page's `python` blocks run as one program, and then its `sh` blocks. Its links lead somewhere."""
    text = (ROOT / page).read_text()
    copy_inputs()
    if python := re.findall(r"^```python\n(.*?)^```", text, re.S | re.M):
        succeeds(sys.executable, write("page.py", "\n".join(python)))
    if shell := re.findall(r"^```sh\n(.*?)^```", text, re.S | re.M):
        succeeds("bash", "-e", write("page.sh", "\n".join(shell)))
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (ROOT / page).parent.joinpath(link).exists(), link
