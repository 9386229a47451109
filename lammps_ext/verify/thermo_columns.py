"""What each column of thermo output should be."""

from __future__ import annotations

from lammps_ext.errors import NotModelledError
from lammps_ext.model.switches import YES
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.styles import thermal
from lammps_ext.styles.freedom import masses_of
from lammps_ext.styles.totals import BONDED, KINDS, TENSOR, Amount, Totals

_INTENSIVE = ("temp", "press", "vol", "density", *TENSOR)


class Columns(Totals):
    """The totals as thermo output prints them."""

    def expected(self, keyword: str) -> Amount:
        """A column as it is printed."""
        per_atom = self.is_per_atom and keyword not in _INTENSIVE
        return self._whole(keyword) * (1 / len(self.view.atoms) if per_atom else 1)

    @property
    def is_per_atom(self) -> bool:
        """Whether extensive values are divided by the number of atoms."""
        norm = self.modified("norm")
        return norm in YES if norm else self.view.units == "lj"

    def modified(self, keyword: str) -> str:
        """The latest value that `thermo_modify` gave a keyword, or ""."""
        values = [value for words in self.view.script.kept.get("thermo_modify", []) for value in words.after(keyword)]
        return values[-1] if values else ""

    def _whole(self, keyword: str) -> Amount:
        view, units = self.view, THERMAL_UNITS[self.view.units]
        match keyword:
            case "vol":
                return Amount.exact(thermal.volume(view))
            case "density":
                return Amount.exact(float(masses_of(view.atoms).sum()) * units.density / thermal.volume(view))
            case "temp" | "ke":
                motion = thermal.motion(view, thermal.temperature_compute(view, self.modified("temp") or "thermo_temp"))
                if keyword == "temp":
                    return Amount(motion.temperature, motion.temperature_scale, own=True)
                return Amount(motion.energy, motion.scale / 2, own=True)
            case "etotal":
                return self._whole("pe") + self._whole("ke")
            case "enthalpy":
                return self._whole("etotal") + self._pressure("press") * (thermal.volume(view) / units.pressure)
            case "pe":
                return self.energy(*KINDS)
            case "epair":
                return self.energy("pair", "kspace")
            case "emol":
                return self.energy(*BONDED.values())
            case "elong":
                return self.energy("kspace")
            case "evdwl" | "ecoul" | "etail":
                return self.pair_part(keyword)
        return self.energy(BONDED[keyword]) if keyword in BONDED else self._pressure(keyword)

    def _pressure(self, keyword: str) -> Amount:
        if keyword != "press" and self.modified("triclinic/general") in YES:
            raise NotModelledError("the pressure tensor of a general triclinic box is not modelled")
        name = self.modified("press") or "thermo_press"
        if compute := self.view.script.computes.get(name):
            temperature, *terms = compute.arguments or ("",)
            if compute.style != "pressure" or not {*terms} <= {"ke", "virial", *KINDS}:
                raise NotModelledError(f"the pressure of compute {name} is not modelled")
            return self.pressure(keyword, name, temperature, terms)
        if name != "thermo_press":
            raise NotModelledError(f"the pressure compute {name} belongs to a fix, and is not modelled")
        return self.pressure(keyword, name, "thermo_temp", ())
