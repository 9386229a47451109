"""The complete scripts of the LAMMPS tutorials, which nobody wrote for this package."""

import os
import shutil
from pathlib import Path

import pytest

from lammps_ext import check_script
from lammps_ext.styles.script_state import FORCE_KINDS
from lammps_ext.styles.view import KNOWN_FAULT

CORPUS = Path(os.environ.get("LAMMPS_EXT_CORPUS", "no corpus")).resolve()
SCRIPTS = sorted(CORPUS.glob("tutorials/*/solution/*.lmp"))


@pytest.mark.sweep
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: f"{path.parts[-3]}/{path.name}")
def test_a_report_and_no_false_alarm(script):
    for file in [*script.parents[1].iterdir(), *script.parent.iterdir()]:  # a solution uses the exercise's files
        if file.is_file():
            shutil.copyfile(file, file.name)
    report = check_script(script.name, steps=5)
    assert report.checks
    assert all(KNOWN_FAULT in check.reason for check in report.having("differs")), str(report)
    unchecked = {check.style for check in report.having("unchecked") if check.kind in (*FORCE_KINDS, "kspace")}
    assert unchecked <= {"reaxff"}, str(report)
