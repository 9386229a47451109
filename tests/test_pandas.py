"""Thermo output, reports and the results of a batch as pandas tables."""

import copy
import pickle
import sys
from collections.abc import Mapping

import pandas as pd
import pytest

from lammps_ext import Batch, crystals
from lammps_ext.errors import InstallationError
from lammps_ext.model.thermo import Thermo
from lammps_ext.verify.report import Report

THERMO = Thermo(["Step", "Temp", "Temp"], [["0", "1.5", "1.5"], ["10", "0.75", "0.75"]])


def test_thermo_is_a_table_of_rows():
    for table in (THERMO.to_pandas(), pd.DataFrame(THERMO)):
        assert table.to_dict("list") == {"Step": [0, 10], "Temp": [1.5, 0.75]}
        assert table["Step"].dtype == "int64"
    assert Thermo(["Step"], []).to_pandas().shape == (0, 1)


def test_thermo_stays_a_mapping_that_cannot_change():
    assert isinstance(THERMO, Mapping)
    for column in [THERMO["Temp"], THERMO.get("Temp"), dict(THERMO)["Temp"], *THERMO.values()]:
        column[0] = 9
    assert THERMO["Temp"].tolist() == [1.5, 0.75]
    with pytest.raises(TypeError, match="cannot be changed"):
        THERMO["Temp"] = 1
    thermo = Thermo(THERMO.names, THERMO.printed, finished=False)
    for twin in (copy.deepcopy(thermo), pickle.loads(pickle.dumps(thermo))):
        assert (twin == THERMO, twin != THERMO, twin.finished) == (True, False, False)


def test_a_report(sim1):
    sim1.load(crystals.fcc(1.6).build(2, masses=[1]))
    sim1.command("pair_style lj/cut 1.5\npair_coeff * * 1 1")
    report = sim1.check()
    table = report.to_pandas()
    assert table["status"].tolist() == [check.status for check in report.checks]
    assert table.query("kind == 'pair'").eval("error <= tolerance").any()
    assert list(Report().to_pandas()) == list(table)


def test_missing_pandas_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InstallationError, match="pip install pandas"):
        THERMO.to_pandas()


@pytest.mark.sweep
def test_the_results_of_a_batch(tmp_path):
    (tmp_path / "in.box").write_text(
        "region r block 0 ${L} 0 1 0 1\ncreate_box 1 r\nmass 1 1\nthermo_style custom step vol\nrun 0\n"
    )
    results = Batch("in.box", {"L": ["2", "-1", "3"]}).run("out", workers=1)
    table = results.to_pandas()
    assert list(table) == results.columns
    assert table["L"].tolist() == [2, -1, 3]
    assert table["status"].tolist() == ["ok", "failed", "ok"]
    assert table["Volume"].fillna(0).tolist() == [2, 0, 3]
