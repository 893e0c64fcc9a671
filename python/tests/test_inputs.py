"""No input is silently misread, and a truncation is not taken for the model."""

import inspect
import math
import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import lattice_lde as lde
import mpmath
import numpy as np
import pandas as pd
import pytest
from lattice_lde import _progress

# 1/sqrt(1 - 4x)
TERMS = [math.comb(2 * n, n) for n in range(17)]
FALLING = dict(reversed(list(enumerate(TERMS))))


@pytest.mark.parametrize(
    "series",
    [
        FALLING,
        FALLING.items(),
        {str(power): term for power, term in FALLING.items()},
        pd.Series(FALLING),
        pd.DataFrame({"n": list(FALLING), "coefficient": list(FALLING.values())}),
        pd.DataFrame({"walks": TERMS}),
        np.poly1d(TERMS[::-1]),
        np.polynomial.Polynomial(TERMS),
        np.pad(TERMS, (0, 8)),
    ],
    ids=lambda series: type(series).__name__,
)
def test_whatever_knows_its_powers_is_read_by_them(series):
    found = lde.extrapolate(series)
    assert (found.kappa_c, found.gamma) == pytest.approx((0.25, 0.5), abs=1e-9)


def test_powers_may_go_in_steps_but_must_be_powers():
    assert lde.extrapolate({2 * n: c for n, c in FALLING.items()}).kappa_c == pytest.approx(0.5)
    for series, cause in [(set(TERMS), "no order"), ({"a": 1}, "no power"), ({-1: 1}, "no power")]:
        with pytest.raises(ValueError, match=cause):
            lde.extrapolate(series)


def test_an_mpf_keeps_its_digits_after_its_precision_block():
    with mpmath.workdps(60):
        kappa = mpmath.mpf(1) / 7
    ising = lde.System("ising")
    exact = ising.evaluate(kappa=Fraction(1, 7), digits=40).f
    assert ising.evaluate(kappa=kappa, digits=40).f == exact


def test_the_bare_truncation_warns_and_names_the_estimate():
    ising = lde.System("ising")
    with pytest.warns(lde.LDEWarning, match="estimate"):
        assert ising.phi(kappa=0.3) == 0
    with pytest.warns(lde.LDEWarning, match="estimate"):
        assert ising.chi(kappa=0.3) == pytest.approx(51.0, abs=0.1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert ising.phi(kappa=0.3, j=-1.5) > 0.8


@pytest.mark.parametrize(
    ("model", "order", "method", "parameters"),
    [
        ("spin1", 15, "critical", {"kappa": 1}),
        ("phi4", 4, "critical", {"vary": "j,k"}),
        ("spin1", 14, "extrapolate", {"alpha": 4}),
        ("ising", 8, "solve", {"kappa": 0.5}),
        ("ising", 8, "estimate", {"kappa": 0.2217}),
    ],
)
def test_advice_names_only_keywords_that_the_method_takes(model, order, method, parameters):
    call = getattr(lde.System(model, order=order), method)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call(**parameters)
            advice = " ".join(str(each.message) for each in caught)
        except lde.NoSolutionError as error:
            advice = str(error)
    assert "; " in advice and "--" not in advice
    assert set(re.findall(r"(\w+)=", advice)) <= {"j", *inspect.signature(call).parameters}


def test_a_worker_shows_no_progress(capsys, monkeypatch):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)

    def work():
        with _progress.showing(True) as report:
            report("work", 0.5)
        return capsys.readouterr().err

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(work).result() == ""
    assert "work" in work()
