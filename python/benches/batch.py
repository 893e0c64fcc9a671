"""f at order 7 in 3D on a million points: Python against the Rust batch call, and against SymPy.

It needs sympy, and the C library, through which it makes the bare Rust call:

    cargo build --release -p lattice-lde-c && python python/benches/batch.py
"""

import ctypes
import json
import math
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import lattice_lde as lde
import numpy as np
import sympy
from numpy.typing import NDArray

Doubles = NDArray[np.float64]

LIBRARY = Path(__file__).parents[2] / "target/release/liblattice_lde_c.so"
POINTS, ORDER, TURNS = 10**6, 7, 7
# SymPy's temporaries would not fit in the memory for all the points at once.
SYMPY_POINTS = 10**4
MODELS = {
    "ising": {"kappa": 0.23, "source": 0.01},
    "spin1": {"kappa": 0.4, "source": -0.02, "alpha": 0.69},
    "phi4": {"kappa": 1.0, "source": 0.05, "alpha": -12.5, "g": 25.0},
}


def rust_batch(model: str, j: Doubles) -> Callable[[], Doubles]:
    """The batch call on all cores, with its rows and its output made beforehand."""
    library, evaluator = ctypes.CDLL(str(LIBRARY)), ctypes.c_void_p()
    assert library.lde_new(model.encode(), None, 3, ORDER, ctypes.byref(evaluator)) == 0
    physical = np.array(list(MODELS[model].values()))
    trial, results = np.column_stack(np.broadcast_arrays(j, *physical[2:])), np.empty(j.size)

    def call() -> Doubles:
        arguments: list[Any] = []
        for each in physical, trial, results:
            arguments += [ctypes.c_void_p(each.ctypes.data), ctypes.c_size_t(each.size)]
        assert library.lde_evaluate_batch(evaluator, 0, *arguments, 1) == 0
        return results

    return call


def lambdified(model: str, j: Doubles) -> Callable[[], Doubles]:
    """The polynomial of `lde formula`, with common subexpressions, on NumPy's site moments."""
    command = ["-m", "lattice_lde", "formula", "--model", model, "--format", "json"]
    rows = json.loads(subprocess.check_output([sys.executable, *command]))
    terms = [
        sympy.sympify(monomial) / math.factorial(row["n"])
        for row in rows
        for monomial in row["exact"].replace(" - ", " + -").split(" + ")
    ]
    symbols = sorted(sympy.Add(*terms).free_symbols, key=str)
    # Python cannot compile one sum of thousands of terms.
    parts = [sympy.Add(*terms[start : start + 100]) for start in range(0, len(terms), 100)]
    polynomial, physical = sympy.lambdify(symbols, parts, cse=True), MODELS[model]
    field = np.linspace(-1.6, 1.6, 81) if model == "phi4" else np.array([-1.0, 0.0, 1.0])
    field = field[::2] if model == "ising" else field
    step = field[1] - field[0] if model == "phi4" else 1.0
    weights = step * np.exp(-physical.get("alpha", 0) * field**2 - physical.get("g", 0) * field**4)

    def some(j: Doubles) -> Doubles:
        sums = (weights * field ** np.arange(4 * ORDER + 1)[:, None]) @ np.exp(-np.outer(field, j))
        known = {f"m{power}": total / sums[0] for power, total in enumerate(sums)}
        known |= {"kappa": physical["kappa"], "dj": j - physical["source"]}
        known |= {"dk": np.zeros_like(j), "dl": np.zeros_like(j)}
        return np.asarray(-np.log(sums[0]) - sum(polynomial(*(known[str(s)] for s in symbols))))

    return lambda: np.concatenate([some(part) for part in np.split(j, j.size // SYMPY_POINTS)])


def race(contenders: list[Callable[[], Doubles]], turns: int) -> list[float]:
    """The best seconds of each. They take turns, so that noise does not skew their ratio."""
    best = [math.inf] * len(contenders)
    for _ in range(turns):
        for index, contender in enumerate(contenders):
            start = time.perf_counter()
            contender()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def compare(model: str) -> None:
    system, j = lde.System(model), np.linspace(0, 1, POINTS)

    def python() -> Doubles:
        return np.asarray(system.free_energy(j=j, set=MODELS[model]))

    rust, by_sympy = rust_batch(model, j), lambdified(model, j)
    np.testing.assert_allclose(python(), rust(), rtol=1e-13)
    np.testing.assert_allclose(python(), by_sympy(), rtol=1e-7)
    (ours, bare), [theirs] = race([python, rust], TURNS), race([by_sympy], 1)
    print(
        f"{model}: {ours / POINTS * 1e9:.0f} ns a point, {ours / bare:.2f} times the Rust call; "
        f"SymPy takes {theirs / ours:.0f} times as long"
    )


if __name__ == "__main__":
    for name in MODELS:
        compare(name)
