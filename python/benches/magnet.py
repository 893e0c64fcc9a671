"""Iron from nothing, against the Monte Carlo of Spirit at the same error in T_c.

It needs spirit and numpy, and takes a minute and a half on 2 cores:

    cargo build --release && python python/benches/magnet.py

Spirit gets every help. It is told T_c, runs only there and on two small sizes, and its Binder
cumulants are reweighted to their crossing. Its error is that of the statistics alone, and falls as
the root of the time.
"""

import json
import os
import re
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spirit import simulation, state, system
from spirit.parameters import mc

Doubles = NDArray[np.float64]

ROOT = Path(__file__).parents[2]
IRON = ROOT / "examples/files/iron.out"
SIZES, SECONDS, BLOCKS = (6, 10), 80, 10
KELVIN_PER_MEV = 11.604518


def run_lde(*options: str) -> tuple[Any, float]:
    """Its first row and its seconds."""
    command = [f"{ROOT}/target/release/lde", "magnet", str(IRON), "--no-cache", "--format", "json"]
    start = time.perf_counter()
    with Popen([*command, *options], stdout=PIPE, stderr=DEVNULL) as child:
        assert child.stdout is not None
        rows = json.load(child.stdout)
        memory = os.wait4(child.pid, 0)[2].ru_maxrss / 1024
    seconds = time.perf_counter() - start
    print(f"lde, {len(rows)} rows: {seconds:.2f} s, {memory:.0f} MB")
    return rows[0], seconds


def configuration(size: int) -> str:
    """Spirit lists a pair once, so its constant is twice that of TB2J."""
    rows = re.findall(r"\(\s*(-?\d+),\s*(-?\d+),\s*(-?\d+)\)\s+(\S+)", IRON.read_text())
    once = [row for row in rows if tuple(map(int, row[:3])) > (0, 0, 0)]
    lines = [
        "hamiltonian heisenberg_pairs",
        "boundary_conditions 1 1 1",
        "bravais_lattice sc",
        f"n_basis_cells {size} {size} {size}",
        "external_field_magnitude 0",
        "anisotropy_magnitude 0",
        "mu_s 1",
        f"n_interaction_pairs {len(once)}",
        "i j da db dc Jij",
        *(f"0 0 {x} {y} {z} {2 * float(exchange)}" for x, y, z, exchange in once),
    ]
    return "\n".join(lines) + "\n"


def simulate(temperature: float, size: int) -> Doubles:
    """The energy in kelvin and m² after each sweep, once the first tenth has passed."""
    samples = []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("iron.cfg").write_text(configuration(size))
        with state.State("iron.cfg", quiet=True) as magnet:
            spins = system.get_spin_directions(magnet)
            spins[:] = [0, 0, 1]
            mc.set_temperature(magnet, temperature)
            mc.set_metropolis_cone(magnet, cone_angle=180, use_adaptive_cone=False)
            simulation.start(magnet, simulation.METHOD_MC, n_iterations=10**9, single_shot=True)
            end = time.perf_counter() + SECONDS
            while time.perf_counter() < end:
                simulation.n_shot(magnet, 5)
                system.update_data(magnet)
                squared = (spins.mean(axis=0) ** 2).sum()
                samples.append([system.get_energy(magnet) * KELVIN_PER_MEV, squared])
            simulation.stop(magnet)
    return np.array(samples[len(samples) // 10 :])


def binder(samples: Doubles, temperature: float, other: float) -> float:
    energy, squared = samples.T
    weights = np.exp((1 / temperature - 1 / other) * (energy - energy.mean()))
    return float(
        np.average(squared**2, weights=weights) / np.average(squared, weights=weights) ** 2
    )


def crossing(runs: list[Doubles], temperature: float) -> float:
    """Where the two cumulants meet, from their gap and its slope."""
    gap, later = (
        binder(runs[1], temperature, other) - binder(runs[0], temperature, other)
        for other in (temperature, temperature + 1)
    )
    return temperature - gap / (later - gap)


def without_block(run: Doubles, block: int) -> Doubles:
    return np.asarray(run[np.arange(len(run)) * BLOCKS // len(run) != block])


def main() -> None:
    row, seconds = run_lde()
    run_lde("--temperature", "100..1500:200")
    ours, our_error = float(row["critical_temperature"]), float(row["critical_temperature_error"])
    with ProcessPoolExecutor(2) as pool:
        runs = list(pool.map(partial(simulate, ours), SIZES))
    jackknife = [crossing([without_block(run, n) for run in runs], ours) for n in range(BLOCKS)]
    error = np.std(jackknife) * np.sqrt(BLOCKS - 1)
    needed = SECONDS * (error / our_error) ** 2
    print(f"lde: {ours} ± {our_error} K")
    print(f"Spirit: {crossing(runs, ours):.0f} ± {error:.0f} K in {SECONDS} s")
    print(f"At our error it takes {needed:.0f} s, or {needed / seconds:.0f} times as long")


if __name__ == "__main__":
    main()
