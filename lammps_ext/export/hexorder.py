"""Hexatic order as `.npz`, `.csv`, a dump or a picture."""

from __future__ import annotations

import collections
from collections.abc import Iterable

import numpy as np

from lammps_ext.export.formats import ending, npz_writer
from lammps_ext.io.dump import format_frame
from lammps_ext.io.numbers import format_rows
from lammps_ext.io.text import PathLike, whole_file
from lammps_ext.model.arrays import Array
from lammps_ext.styles.compute import HexOrderResult

ENDINGS = (".npz", ".csv", ".dump", ".lammpstrj", ".png")


def _columns(result: HexOrderResult) -> dict[str, Array]:
    columns: dict[str, Array] = {}
    for k, values in enumerate(result.values.T):
        suffix = f"_{k + 1}" * (len(result.selections) > 1)
        parts = {"re": values.real, "im": values.imag, "abs": np.abs(values), "phase": np.angle(values)}
        columns |= {f"q{result.degree}_{name}{suffix}": part for name, part in parts.items()}
        columns[f"neighbours{suffix}"] = result.counts[:, k]
    return columns


def write_hexorder(results: HexOrderResult | Iterable[HexOrderResult], path: PathLike) -> None:
    """Write one frame or many, a frame at a time. A picture shows the last."""
    frames, suffix = [results] if isinstance(results, HexOrderResult) else results, ending(path, ENDINGS)
    if suffix == ".png":
        from lammps_ext import plot

        plot.save(plot.hexorder_map(collections.deque(frames, 1)[0]), path)
    elif suffix == ".npz":
        _write_npz(frames, path)
    else:
        with whole_file(path) as stream:
            for number, result in enumerate(frames):
                atoms, columns = result.atoms, _columns(result)
                if suffix != ".csv":
                    stream.write(format_frame(atoms, columns).encode())
                    continue
                rows = format_rows(
                    np.full(len(atoms), atoms.step), atoms.ids, atoms.types, atoms.positions, *columns.values()
                )
                heading = " ".join(["step id type x y z", *columns]) + "\n"
                stream.write((heading * (number == 0) + rows).replace(" ", ",").encode())


def _write_npz(frames: Iterable[HexOrderResult], path: PathLike) -> None:
    with npz_writer(path) as add:
        last: HexOrderResult | None = None
        steps: list[int] = []
        means: list[Array] = []
        for result in frames:
            for name in ["ids", "values", "counts"] * bool(last):
                add(f"{name}_{len(steps) - 1}", getattr(last, name))
            last = result
            steps.append(result.atoms.step)
            means.append(result.mean)
        for name in ("ids", "values", "counts", "selections"):
            add(name, getattr(last, name))
        add("steps", steps)
        add("mean", means)
