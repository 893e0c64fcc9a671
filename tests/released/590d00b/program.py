"""A user's script, written against the release. It uses every name and keyword of the package."""

import math
import pickle
import tempfile
import warnings
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import lattice_lde as lde
import numpy as np

HERE = Path(__file__).parent


def near(found, expected):
    np.testing.assert_allclose(np.asarray(found, dtype=float), expected, rtol=1e-9)


def covers(result, name, truth):
    assert abs(result[name] - truth) <= 2 * getattr(result, f"{name}_error"), (name, result)


def systems():
    calls = []
    model = {"name": "three", "values": [-1, 0, 1]}
    three = lde.System(model, HERE / "kagome.toml", 2, 4, cache=False, progress=lambda *given: calls.append(given))
    assert (three.model, three.lattice, three.dim, three.order, three.components, three.nt) == ("three", "kagome", 2, 4, 1, None)
    assert three.series("mu2")[1] == Fraction(16, 9) and "three" in repr(three) and isinstance(lde.__version__, str)
    gas = lde.System(model="phi4", lattice="hypercubic", dim=4, order=3, components=2, nt=math.inf, progress=False)
    assert gas.parameters == ("kappa", "source", "alpha", "g", "anisotropy", "mu") and gas.trial_parameters == ("j", "k", "l")
    # At second order, kappa_c = N / (z - 1).
    assert lde.System("heisenberg", order=2, expansion=HERE / "vector.lde").critical().exact == Fraction(3, 5)
    awkward = lde.System(HERE / "awkward.toml", dim=2, order=3)
    assert awkward.evaluate(kappa=0.2, j=0.1, mu=0.8, set={"time.mu": 0.5})["parameter.density"] == 0.5


def evaluations():
    ising, at, f = lde.System("ising"), {"kappa": 0.23, "source": 0.01, "j": 0.4}, -0.793472930799635
    found = ising.evaluate(**at)
    assert isinstance(found, lde.Evaluation) and found.shape == () and "chi" in found and "f" in found.keys()
    near([found.f, ising.free_energy(**at), ising.evaluate(by_order=True, **at).f.sum()], f)
    near([ising.phi(**at), ising.chi(bits=64, **at)], [found.phi, found.chi])
    assert ising.free_energy(digits=14, set={"kappa": "23/100"}, source=Decimal("0.01"), j=Fraction(2, 5)) == Decimal("-0.79347293079964")
    assert ising.free_energy(kappa=[[0.1], [0.2]], j=np.linspace(0, 1, 3)).shape == (2, 3)
    potential = ising.potential([0.1, 0.5], kappa=0)
    assert isinstance(potential, lde.Potential) and potential.potential.shape == (2,)
    near(potential.source_at_m, -np.arctanh(potential.m))


def solutions():
    ising = lde.System("ising")
    states = ising.solve(kappa=[0.2, 0.23], vary="j", scheme="global", box={"j": (-1, 1)}, epsilon="1e-12", bits=512, digits=20)
    assert isinstance(states, lde.State) and len(states) == 2 and [point["kind"] for point in states] == ["minimum"] * 2
    assert states.phi[1] == Decimal("0.57898204849714263414") and len(states.to_pandas()) == 2
    near([states.phi_fd[1], states.phi_diff[1], states.chi_diff[1]], [0.578982048497143] * 2 + [6.37274816221762])
    assert states.energy[1] < 0 < states.specific_heat[1] and states.error[1] > 0 and states.j[1] < 0
    assert len(ising.stationary(kappa=0.23, scheme="pms", quantity="f", box={"j": (-1, 1)})) == 3
    assert ising.solve(kappa=0.23, source=0.001, scheme="fac", terms=1).kind == "zero"

    point = ising.critical(for_="kappa", vary=["j"], latex=True, bits=128, digits=20)
    assert isinstance(point, lde.CriticalPoint) and point.exact == Fraction(413525, 1936034)
    assert (point.transition, point.warnings) == ("continuous", "") and "frac" in point.latex
    assert lde.System("spin1", order=1).critical_formula(in_dim=True, in_alpha=False, latex=False).exact == "1/d"
    fit = lde.System("ising", order=3).exponents(for_="kappa", vary="j", window=1e-15)
    assert isinstance(fit, lde.Exponents) and fit.error < 1e-6
    near([fit.beta, fit.gamma, fit.gamma_broken, fit.delta, fit.scaling], [0.5, 1, 1, 3, 1])
    # At first order, kappa (4 + 2 cosh mu) = 2 on the cubic lattice.
    near(lde.System("xy", order=1).critical(for_="mu", kappa=0.25, anisotropy=1).mu_c, math.acosh(2))


def estimates():
    chain, t = lde.System("ising", dim=1, order=12).estimate(kappa=0.3), math.tanh(0.3)
    assert isinstance(chain, lde.Estimate) and (chain.phase, chain.warnings) == ("symmetric", "")
    covers(chain, "f", -math.log(2 * math.cosh(0.3)))
    covers(chain, "phi", 0)
    covers(chain, "chi", math.exp(0.6))
    covers(chain, "energy", -t)
    covers(chain, "specific_heat", 0.09 * (1 - t * t))
    covers(chain, "xi", math.sqrt(t) / (1 - t))
    # Francesconi, Holzmann, Lucini and Rago, arXiv:1910.11026
    gas = lde.System("phi4-o2", dim=4, order=7).estimate(alpha=4.5, g=0.25, mu=0.6)
    covers(gas, "phase_cost", 6.343e-3)
    covers(gas, "density", 0)

    square = lde.System("ising", dim=2, order=12)
    found = square.extrapolate()
    assert isinstance(found, lde.Extrapolation) and {"beta", "delta", "eta", "g4", "method"} <= found.keys()
    covers(found, "kappa_c", math.asinh(1) / 2)
    covers(found, "nu", 1)
    assert len(square.extrapolate(kappa_c=0.4406868, theta=1, methods=True)) > 1 and len(square.extrapolate(sequence=True)) == 12
    near(lde.extrapolate([(n + 1) * 2**n for n in range(13)], None, order=11, progress=False).gamma, 2)
    assert "16 terms" in lde.extrapolate(HERE / "even.txt", kappa_c=None, theta=None, methods=False, sequence=False).reading


def files():
    with tempfile.TemporaryDirectory() as folder:
        part, whole = Path(folder, "part.lde"), Path(folder, "whole.lde")
        written = lde.expand(part, lattice="hypercubic", dim=2, nt=3, order=4, kind="charged", shard="2/2", progress=False)
        assert isinstance(written, lde.Result) and written.shard == "2/2"
        assert lde.merge([HERE / "charged-nt3-part1.lde", part], whole, progress=False).shard == "1/1"
        assert lde.System("xy", expansion=whole, order=4, cache=folder).nt == 3


def troubles():
    ising = lde.System("ising")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert ising.solve(kappa=[0.23], box={"j": (-0.1, 0.1)}).warnings.tolist() == ["no-solution"]
    assert issubclass(caught[0].category, lde.LDEWarning) and issubclass(lde.NoSolutionError, ValueError)
    for given, kind in [({"kappa": 0.23, "box": {"j": (-0.1, 0.1)}}, lde.NoSolutionError), ({}, ValueError)]:
        try:
            ising.solve(**given)
        except kind:
            continue
        raise AssertionError(given)


def pickles():
    stored = pickle.loads((HERE / "stored.pickle").read_bytes())
    assert stored["ising"].critical().exact == Fraction(413525, 1936034)
    assert stored["from_files"].series("mu2") == lde.System(HERE / "rotor.toml", HERE / "kagome.toml", order=4).series("mu2")
    assert (stored["with_time"].nt, stored["with_time"].components, stored["with_time"].dim) == (4, 2, 4)
    near(stored["state"].phi, [0, 0.578982048497143])
    assert stored["state"].to_pandas().kappa.tolist() == [0.2, 0.23]
    assert stored["critical"].kappa_c == Decimal("0.21359387283487790") and stored["critical"].exact.numerator == 413525
    covers(stored["estimate"], "chi", math.exp(0.6))
    kinds = lde.Evaluation, lde.Potential, lde.Exponents, lde.Extrapolation, lde.Result
    assert [type(each) for each in stored["others"]] == list(kinds) and all(repr(each) for each in stored["others"])


if __name__ == "__main__":
    warnings.simplefilter("ignore", lde.LDEWarning)
    for part in systems, evaluations, solutions, estimates, files, troubles, pickles:
        part()
