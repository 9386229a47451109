"""Pair styles."""

from lammps_ext.styles.pair.adp import Adp
from lammps_ext.styles.pair.airebo import Airebo, AireboMorse
from lammps_ext.styles.pair.base import PairStyle
from lammps_ext.styles.pair.beck import Beck
from lammps_ext.styles.pair.born import Born
from lammps_ext.styles.pair.born_coul_dsf import BornCoulDsf
from lammps_ext.styles.pair.born_coul_long import BornCoulLong
from lammps_ext.styles.pair.born_coul_wolf import BornCoulWolf
from lammps_ext.styles.pair.buck import Buck
from lammps_ext.styles.pair.buck_coul_cut import BuckCoulCut
from lammps_ext.styles.pair.buck_coul_long import BuckCoulLong
from lammps_ext.styles.pair.colloid import Colloid
from lammps_ext.styles.pair.cosine_squared import CosineSquared
from lammps_ext.styles.pair.coul_cut import CoulCut
from lammps_ext.styles.pair.coul_cut_soft import CoulCutSoft
from lammps_ext.styles.pair.coul_debye import CoulDebye
from lammps_ext.styles.pair.coul_dsf import CoulDsf
from lammps_ext.styles.pair.coul_long import CoulLong
from lammps_ext.styles.pair.coul_long_soft import CoulLongSoft
from lammps_ext.styles.pair.coul_slater_long import CoulSlaterLong
from lammps_ext.styles.pair.coul_wolf import CoulWolf
from lammps_ext.styles.pair.dpd import Dpd
from lammps_ext.styles.pair.eam import Eam, EamAlloy
from lammps_ext.styles.pair.eam_fs import EamFs
from lammps_ext.styles.pair.gauss import Gauss
from lammps_ext.styles.pair.gauss_cut import GaussCut
from lammps_ext.styles.pair.harmonic_cut import HarmonicCut
from lammps_ext.styles.pair.hybrid import Hybrid, Raw
from lammps_ext.styles.pair.lj96_cut import Lj96Cut
from lammps_ext.styles.pair.lj_charmm_coul_charmm import LjCharmmCoulCharmm
from lammps_ext.styles.pair.lj_charmm_coul_charmm_implicit import LjCharmmCoulCharmmImplicit
from lammps_ext.styles.pair.lj_charmm_coul_long import LjCharmmCoulLong
from lammps_ext.styles.pair.lj_charmm_coul_long_soft import LjCharmmCoulLongSoft
from lammps_ext.styles.pair.lj_charmmfsw_coul_charmmfsh import LjCharmmfswCoulCharmmfsh
from lammps_ext.styles.pair.lj_charmmfsw_coul_long import LjCharmmfswCoulLong
from lammps_ext.styles.pair.lj_class2 import LjClass2
from lammps_ext.styles.pair.lj_class2_coul_cut import LjClass2CoulCut
from lammps_ext.styles.pair.lj_class2_coul_long import LjClass2CoulLong
from lammps_ext.styles.pair.lj_cubic import LjCubic
from lammps_ext.styles.pair.lj_cut import LjCut
from lammps_ext.styles.pair.lj_cut_coul_cut import LjCutCoulCut
from lammps_ext.styles.pair.lj_cut_coul_cut_soft import LjCutCoulCutSoft
from lammps_ext.styles.pair.lj_cut_coul_debye import LjCutCoulDebye
from lammps_ext.styles.pair.lj_cut_coul_dsf import LjCutCoulDsf
from lammps_ext.styles.pair.lj_cut_coul_long import LjCutCoulLong
from lammps_ext.styles.pair.lj_cut_coul_long_soft import LjCutCoulLongSoft
from lammps_ext.styles.pair.lj_cut_coul_wolf import LjCutCoulWolf
from lammps_ext.styles.pair.lj_cut_soft import LjCutSoft
from lammps_ext.styles.pair.lj_cut_tip4p_cut import LjCutTip4pCut
from lammps_ext.styles.pair.lj_cut_tip4p_long import LjCutTip4pLong
from lammps_ext.styles.pair.lj_cut_tip4p_long_soft import LjCutTip4pLongSoft
from lammps_ext.styles.pair.lj_expand import LjExpand
from lammps_ext.styles.pair.lj_expand_coul_long import LjExpandCoulLong
from lammps_ext.styles.pair.lj_gromacs import LjGromacs
from lammps_ext.styles.pair.lj_smooth_linear import LjSmoothLinear
from lammps_ext.styles.pair.lj_spica import LjSpica
from lammps_ext.styles.pair.lj_spica_coul_long import LjSpicaCoulLong
from lammps_ext.styles.pair.mesocnt import Mesocnt
from lammps_ext.styles.pair.mie_cut import MieCut
from lammps_ext.styles.pair.morse import Morse
from lammps_ext.styles.pair.morse_smooth_linear import MorseSmoothLinear
from lammps_ext.styles.pair.nb3b_harmonic import Nb3bHarmonic
from lammps_ext.styles.pair.nb3b_screened import Nb3bScreened
from lammps_ext.styles.pair.nm_cut import NmCut
from lammps_ext.styles.pair.rebo import Rebo
from lammps_ext.styles.pair.soft import Soft
from lammps_ext.styles.pair.sw import Sw
from lammps_ext.styles.pair.table import Table
from lammps_ext.styles.pair.tersoff import Tersoff
from lammps_ext.styles.pair.tersoff_mod import TersoffMod
from lammps_ext.styles.pair.tersoff_mod_c import TersoffModC
from lammps_ext.styles.pair.tersoff_zbl import TersoffZbl
from lammps_ext.styles.pair.tip4p_cut import Tip4pCut
from lammps_ext.styles.pair.tip4p_long import Tip4pLong
from lammps_ext.styles.pair.tip4p_long_soft import Tip4pLongSoft
from lammps_ext.styles.pair.two_body import TwoBody
from lammps_ext.styles.pair.ufm import Ufm
from lammps_ext.styles.pair.vashishta import Vashishta
from lammps_ext.styles.pair.wf_cut import WfCut
from lammps_ext.styles.pair.yukawa import Yukawa
from lammps_ext.styles.pair.zbl import Zbl

__all__ = [
    "Adp",
    "Airebo",
    "AireboMorse",
    "Beck",
    "Born",
    "BornCoulDsf",
    "BornCoulLong",
    "BornCoulWolf",
    "Buck",
    "BuckCoulCut",
    "BuckCoulLong",
    "Colloid",
    "CosineSquared",
    "CoulCut",
    "CoulCutSoft",
    "CoulDebye",
    "CoulDsf",
    "CoulLong",
    "CoulLongSoft",
    "CoulSlaterLong",
    "CoulWolf",
    "Dpd",
    "Eam",
    "EamAlloy",
    "EamFs",
    "Gauss",
    "GaussCut",
    "HarmonicCut",
    "Hybrid",
    "Lj96Cut",
    "LjCharmmCoulCharmm",
    "LjCharmmCoulCharmmImplicit",
    "LjCharmmCoulLong",
    "LjCharmmCoulLongSoft",
    "LjCharmmfswCoulCharmmfsh",
    "LjCharmmfswCoulLong",
    "LjClass2",
    "LjClass2CoulCut",
    "LjClass2CoulLong",
    "LjCubic",
    "LjCut",
    "LjCutCoulCut",
    "LjCutCoulCutSoft",
    "LjCutCoulDebye",
    "LjCutCoulDsf",
    "LjCutCoulLong",
    "LjCutCoulLongSoft",
    "LjCutCoulWolf",
    "LjCutSoft",
    "LjCutTip4pCut",
    "LjCutTip4pLong",
    "LjCutTip4pLongSoft",
    "LjExpand",
    "LjExpandCoulLong",
    "LjGromacs",
    "LjSmoothLinear",
    "LjSpica",
    "LjSpicaCoulLong",
    "Mesocnt",
    "MieCut",
    "Morse",
    "MorseSmoothLinear",
    "Nb3bHarmonic",
    "Nb3bScreened",
    "NmCut",
    "PairStyle",
    "Raw",
    "Rebo",
    "Soft",
    "Sw",
    "Table",
    "Tersoff",
    "TersoffMod",
    "TersoffModC",
    "TersoffZbl",
    "Tip4pCut",
    "Tip4pLong",
    "Tip4pLongSoft",
    "TwoBody",
    "Ufm",
    "Vashishta",
    "WfCut",
    "Yukawa",
    "Zbl",
]
