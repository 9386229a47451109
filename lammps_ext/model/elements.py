"""The chemical elements, by name and by mass."""

from __future__ import annotations

import re

_WORDS = """
H 1.008 He 4.0026 Li 6.94 Be 9.0122 B 10.81 C 12.011 N 14.007 O 15.999 F 18.998 Ne 20.18 Na 22.99 Mg 24.305
Al 26.982 Si 28.085 P 30.974 S 32.06 Cl 35.45 Ar 39.948 K 39.098 Ca 40.078 Sc 44.956 Ti 47.867 V 50.941 Cr 51.996
Mn 54.938 Fe 55.845 Co 58.933 Ni 58.693 Cu 63.546 Zn 65.38 Ga 69.723 Ge 72.63 As 74.922 Se 78.971 Br 79.904
Kr 83.798 Rb 85.468 Sr 87.62 Y 88.906 Zr 91.224 Nb 92.906 Mo 95.95 Tc 97.907 Ru 101.07 Rh 102.91 Pd 106.42 Ag 107.87
Cd 112.41 In 114.82 Sn 118.71 Sb 121.76 Te 127.6 I 126.9 Xe 131.29 Cs 132.91 Ba 137.33 La 138.91 Ce 140.12 Pr 140.91
Nd 144.24 Pm 144.91 Sm 150.36 Eu 151.96 Gd 157.25 Tb 158.93 Dy 162.5 Ho 164.93 Er 167.26 Tm 168.93 Yb 173.05
Lu 174.97 Hf 178.49 Ta 180.95 W 183.84 Re 186.21 Os 190.23 Ir 192.22 Pt 195.08 Au 196.97 Hg 200.59 Tl 204.38
Pb 207.2 Bi 208.98 Po 208.98 At 209.99 Rn 222.02 Fr 223.02 Ra 226.03 Ac 227.03 Th 232.04 Pa 231.04 U 238.03
Np 237.05 Pu 244.06 Am 243.06 Cm 247.07
""".split()  # noqa: SIM905

#: IUPAC's standard atomic weights to five digits, or the mass of a long-lived isotope, in the order of the elements.
ATOMIC_WEIGHTS = dict(zip(_WORDS[::2], map(float, _WORDS[1::2]), strict=True))


def element_named(name: str) -> str | None:
    """The element that a name such as "Ni", "Ni4" or "Si(B)" stands for.

    >>> [element_named(name) for name in ("O2", "Si(B)", "OW", "mW")]
    ['O', 'Si', None, None]
    """
    match = re.match(r"[A-Z][a-z]?(?![A-Za-z])", name)
    return match[0] if match and match[0] in ATOMIC_WEIGHTS else None


def elements_weighing(mass: float) -> list[str]:
    """The elements whose weight this is, in daltons: to 0.1%, or rounded to a whole number. The nearest comes first.

    >>> elements_weighing(63.55), elements_weighing(59), elements_weighing(18.015)
    (['Cu'], ['Co', 'Ni'], [])
    """
    fitting = [
        (abs(mass - weight), element)
        for element, weight in ATOMIC_WEIGHTS.items()
        if abs(mass - weight) <= 1e-3 * weight or abs(mass - round(weight)) < 1e-6
    ]
    return [element for _, element in sorted(fitting)]
