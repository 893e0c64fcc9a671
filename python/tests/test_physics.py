"""Each calculation, against references and exact results."""

import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import lattice_lde as lde
import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
REFERENCES = json.loads((ROOT / "tests/data/values.json").read_text())
METHODS = {"eval": "evaluate", "solve": "solve", "critical": "critical"}


@pytest.mark.filterwarnings("ignore::lattice_lde.LDEWarning")
@pytest.mark.parametrize("entry", REFERENCES)
def test_reference_values_lose_no_digit(entry):
    options = dict(entry["options"])
    shape = {name: int(options.pop(name)) for name in ("dim", "order") if name in options}
    system = lde.System(options.pop("model"), options.pop("lattice", None), **shape)
    found = getattr(system, METHODS[entry["command"]])(bits=256, **options)
    for name, expected in entry["expect"].items():
        assert isinstance(found[name], Decimal | Fraction)
        miss = abs(Fraction(found[name]) - Fraction(expected))
        assert miss <= abs(Fraction(expected)) / 10**38 + Fraction(1, 10**60)


def test_an_estimate_covers_yang():
    kappa = np.array([0.3, 0.55, 0.6, 0.8])
    scan = lde.System("ising", dim=2, order=16).estimate(kappa=kappa)
    yang = np.clip(1 - np.sinh(2 * kappa) ** -4.0, 0, None) ** 0.125
    assert np.all(abs(scan.phi - yang) <= 2 * scan.phi_error) and scan.phi_error.max() < 0.01


def test_series_are_the_published_fractions():
    published = json.loads((ROOT / "tests/data/series.json").read_text())
    found = lde.System("ising", order=9).series("chi")
    assert all(isinstance(term, Fraction) for term in found)
    # The published series is in tanh(kappa), and kappa is the sum of odd powers of that over n.
    kappa, composed = np.array([Fraction(n % 2, n or 1) for n in range(10)]), [0]
    for term in reversed(found):
        composed = np.convolve(composed, kappa)[:10]
        composed[0] += term
    assert [str(term) for term in composed] == published["ising_chi_sc"]["terms"][:10]
    # The Gaussian model has chi = 1 / (2 alpha - 6 kappa).
    gaussian = lde.System("phi4", order=3).series(alpha=[0.5, 1], g=0)
    assert gaussian == pytest.approx(np.array([[1, 6, 36, 216], [0.5, 1.5, 4.5, 13.5]]), rel=1e-15)


def test_extrapolation_of_a_model_and_of_a_series(tmp_path):
    square = lde.System("ising", dim=2, order=16)
    found = square.extrapolate()
    assert abs(found.kappa_c - math.asinh(1) / 2) < 2 * found.kappa_c_error < 0.01
    assert abs(lde.extrapolate(square.series("chi")).gamma - found.gamma) < found.gamma_error
    assert square.extrapolate(sequence=True).n.tolist() == list(range(1, 17))

    path = tmp_path / "series.txt"
    path.write_text("\n".join(str(3**n * (n + 1)) for n in range(14)))
    assert lde.extrapolate(path).gamma == pytest.approx(2)
    path.write_text("".join(f"{2 * n + 4} {math.comb(2 * n, n)}\n" for n in range(15)))
    in_steps = lde.extrapolate(path)
    assert in_steps.kappa_c == pytest.approx(0.5)
    assert "15 terms, from power 4, in steps of 2" in in_steps.reading
    with pytest.warns(lde.LDEWarning, match="order 48"):
        assert lde.extrapolate(math.comb(2 * n, n) for n in range(1000)).kappa_c == pytest.approx(
            0.25
        )


def test_every_exact_form_of_a_number_is_the_same_number():
    ising = lde.System("ising", order=3)
    forms = ["0.1", "1/10", Decimal("1E-1"), Fraction(1, 10), 0.1]
    values = ising.free_energy(kappa=np.array(forms, dtype=object), j=1, bits=400)
    assert len(set(values)) == 1 and len(values[0].as_tuple().digits) > 100
    third = ising.phi(kappa=0, source=Fraction(1, 3), j="1/3", digits=50)
    assert float(third) == pytest.approx(-math.tanh(1 / 3), rel=1e-15)


def test_dicts_define_what_files_and_names_do():
    bonds = [
        {"from": "A", "to": "A", "offset": step} for step in np.array([[1, 0], [0, 1], [1, 1]])
    ]
    lattice = {"name": "mine", "dimension": 2, "sites": ["A"], "bonds": bonds}
    term = {"power": 2, "coupling": "bits", "default": Fraction(1, 2)}
    mine = lde.System({"name": "mine", "spin": 1, "term": [term]}, lattice, order=5)
    built_in = lde.System("spin1", "triangular", order=5)
    assert mine.series(set={"bits": 0.3}) == built_in.series(alpha=0.3)
    assert (
        lde.System(ROOT / "examples/files/ising.toml", order=5).critical().exact
        == lde.System("ising", order=5).critical().exact
    )


def test_shards_merge_into_the_whole_file(tmp_path):
    parts = [tmp_path / f"{n}.lde" for n in (1, 2)]
    for n, part in enumerate(parts, 1):
        lde.expand(part, dim=2, order=10, shard=f"{n}/2")
    merged, whole = (
        lde.merge(parts, tmp_path / "a.lde"),
        lde.expand(tmp_path / "b.lde", dim=2, order=10),
    )
    assert Path(merged.out).read_bytes() == Path(whole.out).read_bytes()
    found = lde.System("ising", expansion=merged.out).estimate(kappa=0.2)
    assert (found.dim, found.order) == (2, 10)


@pytest.mark.parametrize("entry", json.loads((ROOT / "tests/data/vector.json").read_text()))
def test_vector_fields_match_their_references(entry):
    options = dict(entry["options"])
    keys = ("dim", "order", "components", "nt")
    shape = {key: int(options.pop(key)) for key in keys if key in options}
    system = pickle.loads(pickle.dumps(lde.System(options.pop("model"), **shape)))
    f = system.free_energy(**{name: float(value) for name, value in options.items()})
    assert f == pytest.approx(float(entry["expect"]["f"]), rel=1e-12)


def test_the_two_point_function_reaches_python(tmp_path):
    lde.expand(tmp_path / "walks.lde", order=4, kind="two-point")
    walks = lde.System("saw", order=4, expansion=tmp_path / "walks.lde")
    assert walks.series("mu2") == [0, 6, 72, 582, 4032]
    free = lde.System("phi4", components=3, order=10)
    assert free.estimate(kappa=0.1, alpha=0.5, g=0).xi == pytest.approx(0.5)
    assert free.extrapolate(alpha=0.5, g=0).nu == pytest.approx(0.5)
    with pytest.raises(ValueError, match="components"):
        lde.System({"name": "three", "values": [-1, 0, 1]}, components=2)


def test_density_and_temperature_reach_python(tmp_path):
    lde.expand(tmp_path / "cold.lde", dim=4, nt=math.inf, order=7, kind="charged")
    gas = lde.System("phi4", components=2, dim=4, order=7, expansion=tmp_path / "cold.lde")
    couplings = {"alpha": 4.5, "g": 0.25}
    assert gas.nt == math.inf
    assert gas.critical(for_="mu", **couplings).mu_c == pytest.approx(1.146, abs=0.002)
    with pytest.warns(lde.LDEWarning, match="Goldstone"):
        scan = gas.estimate(mu=[0.3, 1.3], **couplings)
    assert scan.density[0] == 0 and scan.density[1] > 10 * scan.density_error[1]
    assert abs(scan.phase_cost[0] - 1.4344e-3) < 2 * scan.phase_cost_error[0]

    xy = lde.System("xy", order=4)
    with pytest.warns(lde.LDEWarning, match="zero temperature"):
        density = xy.evaluate(kappa=0.2, mu=[[0.5], [-0.5]], nt=[3, 4, 5]).density
    assert density[0, 0] > density[0, 1] > density[0, 2] == 0 and all(density[1] == -density[0])
    with pytest.raises(ValueError, match="leave it out"):
        xy.evaluate(kappa=0.2, nt=[4, math.inf])
    with pytest.raises(ValueError, match="no charge"):
        lde.System("ising").free_energy(kappa=0.1, mu=0.5)
