"""The thermodynamics of lattice scalar and O(N) models, from exact high-order expansions.

>>> import lattice_lde as lde
>>> found = lde.System("ising", dim=3).estimate(kappa=0.266)
>>> found.phase, round(found.phi, 3)
('ordered', 0.825)
"""

from ._call import LDEWarning
from ._files import expand, extrapolate, merge
from ._magnet import Magnet, magnet
from ._native import VERSION, NoSolutionError
from ._results import (
    CriticalPoint,
    Estimate,
    Evaluation,
    Exponents,
    Extrapolation,
    MagnetState,
    MagnetTransition,
    PhaseTransition,
    Potential,
    Result,
    State,
)
from ._system import System

__version__: str = VERSION

__all__ = [
    "CriticalPoint",
    "Estimate",
    "Evaluation",
    "Exponents",
    "Extrapolation",
    "LDEWarning",
    "Magnet",
    "MagnetState",
    "MagnetTransition",
    "NoSolutionError",
    "PhaseTransition",
    "Potential",
    "Result",
    "State",
    "System",
    "expand",
    "extrapolate",
    "magnet",
    "merge",
]
