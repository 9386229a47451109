"""The results of a batch, read from its folder as they are asked for."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, overload

import numpy as np

from lammps_ext.batch.job import decoded
from lammps_ext.batch.store import TABLE, read_manifest, read_record
from lammps_ext.errors import InputError
from lammps_ext.io.numbers import is_number, to_float
from lammps_ext.io.text import PathLike, whole_file
from lammps_ext.model.arrays import Array
from lammps_ext.model.dataframe import data_frame
from lammps_ext.model.display import ends, html_table
from lammps_ext.model.thermo import Thermo
from lammps_ext.rules.finding import Finding

_SHOWN_FAILURES = 10
_SHOWN_FINDINGS = 10


@dataclass(frozen=True)
class JobResult:
    """`status` is "ok", "failed" or "timeout". `runs` has the thermo rows of each run, and `values` what a function
    returned. `findings` has the mistakes that the rules found, and LAMMPS's warnings.
    """

    variables: dict[str, Any]
    status: str
    runs: list[Thermo]
    values: Any
    cause: str
    log_tail: str
    warnings: list[str]
    check: str
    folder: Path
    findings: list[Finding] = field(default_factory=list)

    @property
    def thermo(self) -> Thermo:
        """The rows of the last run. A job that failed may have ended before that had any."""
        return next((run for run in reversed(self.runs) if run.printed or self.status == "ok"), Thermo([], []))

    def row(self) -> dict[str, Any]:
        """Its row of the table. A job that failed has no results there, so that none is taken for a final one."""
        row = {**self.variables, "status": self.status}
        if self.check:
            row["check"] = self.check
        returned = self.values if isinstance(self.values, dict) else {"value": self.values}
        scalars = {name: cell for name, value in returned.items() if (cell := _scalar(value)) is not None}
        sources: dict[str, dict[str, Any]] = {"thermo": self.thermo.last, "returned": scalars}
        for source, results in sources.items() if self.status == "ok" else []:
            taken = {*row, "cause", "folder"}
            row |= {f"{name} ({source})" if name in taken else name: value for name, value in results.items()}
        if self.findings:
            ids = " ".join(dict.fromkeys(finding.id for finding in self.findings))
            row["findings (rules)" if "findings" in row else "findings"] = ids
        return row | {"cause": " ".join(self.cause.split()), "folder": f"jobs/{self.folder.name}"}


def _scalar(value: Any) -> str | int | float | None:
    """A returned value as a cell of the table, if it is one number or text."""
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    return value if isinstance(value, str | int | float) else None


class Results(Sequence[JobResult]):
    """The jobs that have ended, in the order of the sweep. `results["Temp"]` is a column.

    `ran` counts those that the call of `Batch.run` which returned this had to run.
    """

    def __init__(self, folder: PathLike, ran: int = 0, write_csv: bool = False) -> None:
        self.folder, self.ran = Path(folder).absolute(), ran
        manifest = read_manifest(self.folder)
        self.variables: list[str] = manifest["variables"]
        self.total = len(manifest["jobs"])
        self.counts: Counter[str] = Counter()
        #: How many jobs have each verdict of `check`, such as "OK" and "NOTHING CHECKED".
        self.verdicts: Counter[str] = Counter()
        #: How many jobs have a finding of each rule.
        self.findings: Counter[str] = Counter()
        self._ignored = set(manifest.get("ignore", ()))
        #: By rule and line: the first such finding, and the number of jobs that have one.
        self._examples: dict[tuple[str, str], tuple[Finding, int]] = {}
        self._names: list[str] = []
        self._remarks: dict[str, None] = {}
        columns = dict.fromkeys([*self.variables, "status"])
        rows: list[dict[str, Any]] = []
        for name in manifest["jobs"]:
            if result := self._read(name):
                self._names.append(name)
                self.counts[result.status] += 1
                if result.check:
                    self.verdicts[result.check.partition(":")[0]] += 1
                columns |= dict.fromkeys(row := result.row())
                rows += [row] * write_csv
                self._note(result)
        last = [*(["findings"] if self.findings and "findings" in columns else []), "cause", "folder"]
        self.columns = [*(name for name in columns if name not in last), *last]
        if write_csv:
            self._write_csv(rows)

    def _note(self, result: JobResult) -> None:
        remarks = [f"{result.status}: jobs/{result.folder.name}: {result.cause.strip()}"] * (result.status != "ok")
        if len(self._remarks) < _SHOWN_FAILURES:
            self._remarks |= dict.fromkeys([*remarks, *(f"warning: {text}" for text in result.warnings)])
        self.findings.update(list(dict.fromkeys(finding.id for finding in result.findings)))
        places: dict[tuple[str, str], Finding] = {}
        for finding in result.findings:
            places.setdefault((finding.id, finding.origin), finding)
        for place, finding in places.items():
            first, jobs = self._examples.get(place, (finding, 0))
            self._examples[place] = first, jobs + 1

    def _finding_lines(self) -> list[str]:
        """An example for each rule and line, errors first, and then the count of jobs for each rule."""
        examples = sorted(self._examples.values(), key=lambda example: example[0].severity != "error")
        lines = [f"{first.severity}: {first} ({_jobs(jobs)})" for first, jobs in examples[:_SHOWN_FINDINGS]]
        counts = ", ".join(f"{rule} in {_jobs(jobs)}" for rule, jobs in self.findings.most_common())
        return [*lines, f"findings: {counts}"] if counts else []

    def _read(self, name: str) -> JobResult | None:
        if (record := read_record(self.folder, name)) is None:
            return None
        runs = [Thermo(run["names"], run["rows"]) for run in record["thermo"]]
        texts = [record.get(key, "") for key in ("cause", "log_tail")]
        findings = [
            Finding(entry["id"], entry["severity"], entry["origin"], entry["message"], entry["remedy"])
            for entry in record.get("findings", ())
            if entry["id"] not in self._ignored
        ]
        return JobResult(
            record["variables"], record["status"], runs, decoded(record.get("values")), texts[0], texts[1],
            record.get("warnings", []), record.get("check", ""), self.folder.joinpath("jobs", name), findings,
        )  # fmt: skip

    def __len__(self) -> int:
        return len(self._names)

    @overload
    def __getitem__(self, key: int) -> JobResult: ...
    @overload
    def __getitem__(self, key: slice) -> list[JobResult]: ...
    @overload
    def __getitem__(self, key: str) -> Array: ...
    def __getitem__(self, key: int | slice | str) -> JobResult | list[JobResult] | Array:
        if isinstance(key, slice):
            return [self[k] for k in range(len(self))[key]]
        if isinstance(key, str):
            return self._column(key)
        if (result := self._read(self._names[key])) is None:
            raise InputError(f"the record of {self._names[key]} has gone; another batch is running in {self.folder}")
        return result

    def _column(self, name: str) -> Array:
        """Numbers, with NaN where a job has none, or else text."""
        if name not in self.columns:
            raise InputError(f"the results have no column {name!r}, only {', '.join(self.columns)}")
        missing = "" if name == "findings" and self.findings else np.nan
        cells = [row.get(name, missing) for row in self.rows()]
        if all(is_number(cell) for cell in cells if isinstance(cell, str)):
            return np.array([to_float(cell) if isinstance(cell, str) else cell for cell in cells], dtype=np.float64)
        return np.array(list(map(str, cells)))

    def rows(self) -> Iterator[dict[str, Any]]:
        return (result.row() for result in self)

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with a row for each job that has ended, and the columns of `results.csv`.

        A column of numbers is numeric even if they were given as text. A job that failed has NaN for its results.
        """
        rows = list(self.rows())
        columns: dict[str, list[Any]] = {}
        for name in self.columns:
            missing = "" if name == "findings" and self.findings else np.nan
            cells = [row.get(name, missing) for row in rows]
            if all(is_number(cell) for cell in cells if isinstance(cell, str)):
                cells = [_number(cell) if isinstance(cell, str) else cell for cell in cells]
            columns[name] = cells
        return data_frame(columns)

    @property
    def ok(self) -> bool:
        """Whether every job has ended well."""
        return self.counts["ok"] == self.total

    def _write_csv(self, rows: list[dict[str, Any]]) -> None:
        with whole_file(self.folder / TABLE) as stream:
            text = io.TextIOWrapper(stream, "utf-8", "replace", newline="")
            writer = csv.writer(text, lineterminator="\n")
            writer.writerow(map(_cell, self.columns))
            writer.writerows([_cell(row.get(name, "")) for name in self.columns] for row in rows)
            text.detach()

    def __repr__(self) -> str:
        counts = ", ".join(f"{self.counts[status]} {status}" for status in ("ok", "failed", "timeout"))
        missing = f", {self.total - len(self)} missing" * (self.total > len(self))
        verdicts = ", ".join(f"{count} {verdict}" for verdict, count in self.verdicts.items())
        return "\n".join(
            [
                *self._remarks,
                *self._finding_lines(),
                *([f"check: {verdicts}"] if verdicts else []),
                f"{self.total} jobs: {counts}{missing}; {self.ran} run now. See {self.folder / TABLE}",
            ]
        )

    def _repr_html_(self) -> str:
        names = [name for name in self.columns if name not in ("check", "cause", "folder")]
        rows = [dict.fromkeys(names, "...") if k is None else self[k].row() for k in ends(len(self))]
        cells = [
            [f"{value:.8g}" if isinstance(value := row.get(name, ""), float) else str(value) for name in names]
            for row in rows
        ]
        return html_table([names, *cells], repr(self).split("\n"))


def _number(text: str) -> int | float:
    """A whole number stays one, since a float would round a long seed."""
    return int(text) if re.fullmatch(r"[+-]?[0-9]+", text) else to_float(text)


def _jobs(count: int) -> str:
    return "1 job" if count == 1 else f"{count} jobs"


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that begins like a formula, unless an apostrophe comes first."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) and not is_number(value)
    return f"'{value}" if risky else value
