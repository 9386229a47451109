"""The columns that each atom style has in a data file."""

from __future__ import annotations

import re

from lammps_ext.errors import InputError

#: The columns of the Atoms section. For `dielectric` and `template` they are those that LAMMPS reads and writes,
#: which are not those of the table in its manual. `tdpd` has one more column for each species.
ATOM_COLUMNS = {
    "amoeba": "id mol type q x y z",
    "angle": "id mol type x y z",
    "apip": "id type x y z",
    "atomic": "id type x y z",
    "body": "id type bodyflag mass x y z",
    "bond": "id mol type x y z",
    "bpm/sphere": "id mol type diameter density x y z",
    "charge": "id type q x y z",
    "dielectric": "id mol type q x y z mux muy muz area ed em epsilon curvature",
    "dipole": "id type q x y z mux muy muz",
    "dpd": "id type theta x y z",
    "edpd": "id type edpd_temp edpd_cv x y z",
    "electron": "id type q espin eradius x y z",
    "ellipsoid": "id type ellipsoidflag density x y z",
    "full": "id mol type q x y z",
    "line": "id mol type lineflag density x y z",
    "mdpd": "id type rho x y z",
    "molecular": "id mol type x y z",
    "oxdna": "id type x y z",
    "peri": "id type volume density x y z",
    "rheo": "id type status rho x y z",
    "rheo/thermal": "id type status rho esph x y z",
    "smd": "id type mol volume mass kradius cradius x0 y0 z0 x y z",
    "sph": "id type rho esph cv x y z",
    "sphere": "id type diameter density x y z",
    "spin": "id type x y z spx spy spz sp",
    "tdpd": "id type x y z",
    "template": "id mol template_index template_atom type x y z",
    "tri": "id mol type triangleflag density x y z",
    "wavepacket": "id type q espin eradius etag cs_re cs_im x y z",
}
#: What follows `id vx vy vz` in the Velocities section.
_VELOCITY_COLUMNS = {
    "body": "lx ly lz",
    "bpm/sphere": "wx wy wz",
    "electron": "ervel",
    "ellipsoid": "lx ly lz",
    "line": "wx wy wz",
    "sphere": "wx wy wz",
    "tri": "wx wy wz lx ly lz",
    "wavepacket": "ervel",
}
#: The columns that LAMMPS takes only as integers.
WHOLE_COLUMNS = {
    *("id", "mol", "type", "ix", "iy", "iz", "espin", "etag", "status", "template_index", "template_atom"),
    *("bodyflag", "ellipsoidflag", "lineflag", "triangleflag"),
}
#: Two names for one value of an atom. A hybrid style that has both has one column, with the second meaning.
_SHARED = {"mass": "density", "kradius": "diameter"}
_WITH_ARGUMENTS = ("body", "bpm/sphere", "sphere", "tdpd", "template")
_MAX_SPECIES = 1000


def style_name(word: str) -> str:
    """The name of an atom style without the suffix of Kokkos."""
    return re.sub(r"/kk(/host|/device)?$", "", word)


def _sub_styles(atom_style: str) -> dict[str, list[str]]:
    """The arguments of each style that `atom_style` is made of. Those of `hybrid` begin with `atomic`."""
    first, *words = [style_name(word) for word in atom_style.split()] or [""]
    if first in ATOM_COLUMNS:
        return {first: words}
    refusal = InputError(
        f"cannot read the atom style {atom_style!r}; give one of {', '.join(ATOM_COLUMNS)}, "
        "or 'hybrid' with its sub-styles"
    )
    if first != "hybrid" or not words:
        raise refusal
    latest = "atomic"
    styles: dict[str, list[str]] = {latest: []}
    for word in words:
        if word in ATOM_COLUMNS:
            latest = word
            styles[word] = []
        elif latest in _WITH_ARGUMENTS:
            styles[latest].append(word)
        else:
            raise refusal
    return styles


def _species(arguments: list[str]) -> list[str]:
    if not arguments or not arguments[0].isdecimal() or not 0 < int(arguments[0]) <= _MAX_SPECIES:
        raise InputError(f"the atom style tdpd needs its number of species, up to {_MAX_SPECIES}, as in 'tdpd 2'")
    return [f"cc{number + 1}" for number in range(int(arguments[0]))]


def atom_columns(atom_style: str) -> list[str]:
    """The columns of the Atoms section without image flags, for the words that follow the command `atom_style`.

    >>> atom_columns("hybrid charge sphere")
    ['id', 'type', 'x', 'y', 'z', 'q', 'diameter', 'density']
    """
    columns = []
    for name, arguments in _sub_styles(atom_style).items():
        columns += ATOM_COLUMNS[name].split()
        if name == "tdpd":
            columns += _species(arguments)
    return list(dict.fromkeys(_SHARED[name] if _SHARED.get(name) in columns else name for name in columns))


def further_velocities(atom_style: str) -> list[str]:
    """The columns of the Velocities section after `id vx vy vz`."""
    columns = [column for name in _sub_styles(atom_style) for column in _VELOCITY_COLUMNS.get(name, "").split()]
    return list(dict.fromkeys(columns))
