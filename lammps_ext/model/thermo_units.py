"""The unit of each column of thermo output, as text for people."""

from __future__ import annotations

from typing import NamedTuple

from lammps_ext.model.units import unit_system


class _Symbols(NamedTuple):
    length: str
    time: str
    energy: str
    force: str
    pressure: str
    density: str
    temperature: str = "K"


_SIGMA = "\N{GREEK SMALL LETTER SIGMA}"
_SYMBOLS = {
    "lj": _Symbols(_SIGMA, "τ", "ε", f"ε/{_SIGMA}", f"ε/{_SIGMA}³", f"m/{_SIGMA}³", "ε/kB"),
    "real": _Symbols("Å", "fs", "kcal/mol", "kcal/(mol Å)", "atm", "g/cm³"),
    "metal": _Symbols("Å", "ps", "eV", "eV/Å", "bar", "g/cm³"),
    "si": _Symbols("m", "s", "J", "N", "Pa", "kg/m³"),
    "cgs": _Symbols("cm", "s", "erg", "dyn", "dyn/cm²", "g/cm³"),
    "electron": _Symbols("Bohr", "fs", "Hartree", "Hartree/Bohr", "Pa", "amu/Bohr³"),
    "micro": _Symbols("µm", "µs", "pg µm²/µs²", "pg µm/µs²", "pg/(µm µs²)", "pg/µm³"),
    "nano": _Symbols("nm", "ns", "ag nm²/ns²", "ag nm/ns²", "ag/(nm ns²)", "ag/nm³"),
}
_HEADINGS = {
    "temperature": "Temp",
    "time": "Time Dt",
    "energy": "PotEng KinEng TotEng Enthalpy Ecouple Econserve "
    "E_vdwl E_coul E_pair E_bond E_angle E_dihed E_impro E_mol E_long E_tail",
    "force": "Fmax Fnorm",
    "pressure": "Press Pxx Pyy Pzz Pxy Pxz Pyz",
    "density": "Density",
    "volume": "Volume",
    "length": "Lx Ly Lz Xlo Xhi Ylo Yhi Zlo Zhi Xy Xz Yz Xlat Ylat Zlat Cella Cellb Cellc "
    "Avecx Avecy Avecz Bvecx Bvecy Bvecz Cvecx Cvecy Cvecz",
    "angle": "CellAlpha CellBeta CellGamma",
    "seconds": "CPU CPULeft",
}
_QUANTITIES = {heading: quantity for quantity, headings in _HEADINGS.items() for heading in headings.split()}


def column_unit(heading: str, units: str | None, per_atom: bool = False, dimension: int = 3) -> str:
    """The unit of the column that LAMMPS prints under `heading`. It is "" for that of a compute, fix or variable.

    >>> column_unit("PotEng", "metal", per_atom=True), column_unit("Press", "real"), column_unit("c_1", "real")
    ('eV per atom', 'atm', '')
    """
    if units is None:
        return ""
    symbols, quantity = _SYMBOLS[unit_system(units)], _QUANTITIES.get(heading)
    match quantity:
        case None:
            return ""
        case "angle":
            return "degrees"
        case "seconds":
            return "s"
        case "volume":
            return symbols.length + ("²" if dimension == 2 else "³")
        case "energy" if per_atom:
            return f"{symbols.energy} per atom"
    unit: str = getattr(symbols, quantity)
    if dimension == 2 and quantity in ("pressure", "density"):  # LAMMPS divides by an area, and converts as in 3D
        return unit.replace("³", "²") if unit.endswith(f"/{symbols.length}³") else f"{unit} · {symbols.length}"
    return unit
