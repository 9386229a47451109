"""The kind of each side of the box."""

from __future__ import annotations

import re

from lammps_ext.engine.cut_files import why_cut
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import LammpsError
from lammps_ext.model.command import render


def boundaries(instance: Instance) -> list[str]:
    """The words of `boundary`. The library tells only which sides are periodic."""
    path = instance.folder / "system"
    instance.command(render("info", "system", "out", "overwrite", path))
    found = instance.on_root(lambda: re.findall("^Boundaries *= *(.*)\n", path.read_text(), re.M))
    if not found:
        raise LammpsError(f"cannot read the boundaries, since {path} is cut short: {why_cut(instance, str(path))}")
    return ["".join(dict.fromkeys(sides.split(","))) for sides in found[0].split()]
