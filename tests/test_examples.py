"""Every example in inputs/ and in the manual runs."""

import os
import re
import subprocess
import sys

import pytest
from support import BIN, ROOT, copy_inputs, write

from lammps_ext import check_script

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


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


@pytest.mark.parametrize("program", names(ROOT.glob("inputs/*/*.py")))
def test_python_examples(program):
    copy_inputs()
    succeeds(sys.executable, program)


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
