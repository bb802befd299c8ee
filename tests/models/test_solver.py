"""The solver's short cuts, against the long way round."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from mortality_engine.models import refit, starts
from mortality_engine.models.fitting import fit
from mortality_engine.models.information import Information
from mortality_engine.models.newton import newton_step
from mortality_engine.models.refit import Refitter
from mortality_engine.models.secants import Secants
from mortality_engine.models.settings import FitOptions
from tests.support.datasets import population
from tests.support.information import whole_matrix


@pytest.mark.parametrize("name", ["CBD", "M6", "M7", "M8"])
def test_eliminating_the_years_gives_the_step_of_a_regression_on_every_cell(name):
    options = FitOptions(exclude_years=(1990,))
    model = fit(*population("DNK", "male"), name, (70, 81), options=options)
    likelihood, random = model.likelihood, np.random.default_rng(1)
    fitted, size = likelihood.fitted, likelihood.size
    variance = random.uniform(1, 9, likelihood.used.shape) * likelihood.used
    information = likelihood.information(model.parameters.without_gaps(), variance)
    assert len(information.matrix) == len(model.parameters.gc)

    design = likelihood.unpack(np.eye(size)).predictor().reshape(size, -1)
    whole = design * variance.ravel() @ design.T
    assert whole_matrix(information) == pytest.approx(np.triu(whole), abs=1e-8)
    constraints, score = likelihood.constraints(np.zeros(size)), random.normal(size=(size, 2))
    rows = constraints[:, fitted]
    system = np.block([[whole[fitted][:, fitted], rows.T], [rows, np.zeros((len(rows),) * 2)]])
    expected = np.linalg.solve(system, np.pad(score[fitted], ((0, len(rows)), (0, 0))))
    step = newton_step(information, constraints, fitted, score)
    assert step[fitted] == pytest.approx(expected[: fitted.sum()], rel=1e-8, abs=1e-8)
    assert not step[~fitted].any()


def test_a_year_that_does_not_settle_its_indexes_gives_no_step():
    information = Information(np.zeros((0, 0)), np.array([np.eye(2), np.ones((2, 2))]))
    assert newton_step(information, np.zeros((0, 4)), np.ones(4, bool), np.ones(4)) is None


def test_the_corrections_are_those_of_bfgs():
    random = np.random.default_rng(2)
    roots = random.normal(size=(3, 5, 9))
    hessians, score = roots @ roots.swapaxes(1, 2) / 9, random.normal(size=(3, 5))
    inverses, step = [np.eye(5)] * 3, score
    secants = Secants(score, step)
    for _ in range(4):
        fall = np.einsum("sij,sj->si", hessians, step)
        for one, (s, y) in enumerate(zip(step, fall, strict=True)):
            turn = np.eye(5) - np.outer(s, y) / (s @ y)
            inverses[one] = turn @ inverses[one] @ turn.T + np.outer(s, s) / (s @ y)
        score = score - fall
        step = secants.step(score, score)
        assert step == pytest.approx(np.einsum("sij,sj->si", inverses, score), abs=1e-10)


@pytest.fixture(scope="module")
def swedish():
    """RH has a nearly flat direction here, along which one shared Hessian fails."""
    model = fit(*population("SWE", "male"), "RH", (40, 95), (1980, 2019))
    deaths, random = np.repeat(model.data.deaths.values[None], 12, 0), np.random.default_rng(3)
    deaths[..., -1] = random.poisson(deaths[..., -1] * np.linspace(0.95, 1.05, 12)[:, None])
    return model, Refitter(model), deaths


def predictor(parameters):
    return parameters.without_gaps().predictor()


def test_refits_of_rh_equal_cold_fits_without_the_full_solver(swedish, monkeypatch):
    model, refitter, deaths = swedish
    monkeypatch.setattr(refit, "maximise", None)
    parameters, converged = refitter.refit(deaths)
    assert converged.all()
    for found, died in zip(predictor(parameters), deaths, strict=True):
        cold = fit(replace(model.data.deaths, values=died), model.data.exposure, "RH", (40, 95))
        assert np.abs(found - predictor(cold.parameters)).max() < 1e-6


def test_a_refit_is_the_same_in_any_batch_and_on_any_thread(swedish):
    _, refitter, deaths = swedish
    together = predictor(refitter.refit(deaths)[0])
    with ThreadPoolExecutor(4) as pool:
        alone = list(pool.map(lambda one: predictor(refitter.refit(one[None])[0])[0], deaths[::-1]))
    assert np.abs(together - alone[::-1]).max() < 1e-10


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("CBD", {}),
        ("LC-SVD", {}),
        ("APCI", {"year_weights": ((2011, 0.4),)}),
        ("APC", {"shock_years": (2011,)}),
    ],
)
def test_a_refit_to_the_latest_years_deaths_equals_a_cold_fit(name, options):
    deaths, exposure = population("DNK", "male")
    given = exposure, name, (60, 90), (1990, 2012)
    model = fit(deaths, *given, options=FitOptions(**options))
    died = model.data.deaths.values.copy()
    died[:, -3:] = np.random.default_rng(4).poisson(died[:, -3:] * 1.1)
    found, [converged] = Refitter(model).refit(died[None, :, -3:])
    cold = fit(replace(model.data.deaths, values=died), *given, options=FitOptions(**options))
    assert converged
    assert np.abs(predictor(found)[0] - predictor(cold.parameters)).max() < 1e-6


def test_a_refit_whose_parameter_runs_off_has_not_converged(monkeypatch):
    monkeypatch.setattr(refit, "_SHARED_STEPS", 80)
    model = fit(*population("DNK", "female"), "APC", (5, 20), (2000, 2012))
    deaths = np.repeat(model.data.deaths.values[None], 2, 0)
    deaths[1, 3] = 0
    assert Refitter(model).refit(deaths)[1].tolist() == [True, False]


@pytest.mark.parametrize("options", [{}, {"link": "logit"}, {"exclude_years": (1990,)}])
def test_the_quick_start_of_lc_leads_to_the_same_maximum(options, monkeypatch):
    given, quick, found = (*population("EW", "male"), "LC", (55, 89)), starts.quick_start, []
    monkeypatch.setattr(starts, "quick_start", lambda *data: found.append(quick(*data)))
    slow = fit(*given, options=FitOptions(**options))
    monkeypatch.undo()
    best = predictor(fit(*given, options=FitOptions(**options)).parameters)
    assert np.abs(best - predictor(slow.parameters)).max() < 1e-9
    assert np.abs(best - predictor(slow.likelihood.unpack(found[0]))).max() < 1e-3
