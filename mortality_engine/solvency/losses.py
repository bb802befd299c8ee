"""The loss on a portfolio in each scenario: over its whole run-off, and over one year."""

from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mortality_engine.arrays import LONG_PASS, Floats, require
from mortality_engine.models.model import Model
from mortality_engine.progress import chunks
from mortality_engine.projection.forecast import Forecast, Noise
from mortality_engine.projection.scenarios import Futures, Scenarios, SimulationOptions
from mortality_engine.solvency.carried_table import Deviations
from mortality_engine.solvency.cohort_rates import CohortRates
from mortality_engine.solvency.cohort_weights import CohortWeights
from mortality_engine.solvency.cohorts import Cohorts
from mortality_engine.solvency.new_year import NewYears, typical_deaths
from mortality_engine.solvency.random_deaths import RandomDeaths
from mortality_engine.threads import in_chunks, one_thread

# A chunk of scenarios: no fewer than pay for its calls, few enough to bound each thread's memory,
# and enough chunks to share among the threads.
_FEWEST_AT_ONCE, _CELLS_AT_ONCE, _FEWEST_CHUNKS = 100, 3_500_000, 10
_MATERIAL_BIAS = 0.001
"""As a share of a group's best estimate: about a thirtieth of its one-year value at risk."""
# Of the best estimate. A smaller difference of two such sums varies from computer to computer.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Losses:
    """By (scenarios, groups). NaN where a refit failed."""

    run_off: Floats
    """The scenario's value less the best estimate."""
    one_year: Floats
    """The scenario's value a year on, less that after a year with no news."""


@dataclass(frozen=True, eq=False)
class ScenarioYear:
    """The year that one scenario adds to one model's data."""

    year: int
    qx: Floats
    """From the first fitted age to omega: the rates that the portfolio meets in that year."""
    model: Model
    """Refitted from a cold start."""

    @property
    def deaths(self) -> Floats:
        return self.model.data.deaths.values[:, -1]

    @property
    def exposure(self) -> Floats:
        return self.model.data.exposure.values[:, -1]


@dataclass(frozen=True, eq=False)
class _Simulated:
    rates: CohortRates
    new_year: Floats
    """(..., ages) of q."""


class _Population:
    """One model, and the lives that it values."""

    def __init__(self, forecast: Forecast, cohorts: Cohorts, carries: bool = False) -> None:
        self._cohorts, life = cohorts, cohorts.life
        self._new_year = int(forecast.model.years[-1]) + 1
        assert life.birth_year is not None
        self._first_age = min(int(life.age.min()), forecast.options.omega)
        self._first_year = min(int((life.birth_year + life.age).min()), self._new_year)
        self.to_year = max(int(life.birth_year.max()) + forecast.options.omega, self._new_year)
        grid = (forecast.options.omega - self._first_age) * (self.to_year - self._first_year)
        self.cells = (grid + forecast.model.likelihood.used.size) // 2
        """Held per scenario. Its cohorts meet half the grid; data are seldom copied."""
        self._deviations = None
        if carries:
            ages = int(forecast.model.ages[0]), forecast.options.omega - 1
            self._first_age = int(np.clip(self._first_age, *ages))
            corner = self._first_age, self._first_year
            self._deviations = Deviations(forecast, cohorts, corner, self.to_year)

    def _met(self, grids: Floats) -> CohortRates:
        if self._deviations:
            return self._deviations.rates(grids)
        return self._cohorts.diagonals(grids, self._first_age, self._first_year)

    def _grids(self, forecast: Forecast, noise: Noise | None) -> Iterator[tuple[slice, Floats]]:
        indexes = forecast.indexes(self.to_year, noise)
        return forecast.qx_in_blocks(indexes, self._first_age, self._first_year, self.to_year)

    def simulated(self, forecast: Forecast, noise: Noise | None) -> _Simulated:
        rates, new_year = [], []
        for _, grids in self._grids(forecast, noise):
            rates.append(self._met(grids))
            new_year.append(grids[..., self._new_year - self._first_year].copy())
        return _Simulated(CohortRates.joined(rates), np.vstack(new_year))

    def revised(self, simulated: _Simulated, later: Forecast) -> CohortRates:
        """Each cohort's rates as seen a year on."""
        rates, new_year = [], simulated.new_year
        for some, grids in self._grids(later, None):
            own = new_year[some] if len(new_year) > 1 else new_year
            grids[..., self._new_year - self._first_year] = own
            rates.append(self._met(grids))
        return CohortRates.joined(rates)

    def year(self, forecast: Forecast, noise: Noise | None, refitted: Model) -> ScenarioYear:
        """The new year of the last scenario in `noise`, which gave this model."""
        year, youngest = self._new_year, int(forecast.model.ages[0])
        qx = forecast.qx(forecast.indexes(year, noise), youngest, year, year)[..., 0]
        return ScenarioYear(year, np.atleast_2d(qx)[-1], refitted)


class Simulation:
    def __init__(
        self,
        forecasts: Sequence[Forecast],
        weights: CohortWeights,
        options: SimulationOptions,
        carried: Collection[int] = (),
    ) -> None:
        """The populations in `carried` are weighted on a table, which the forecast only moves."""
        self._years = NewYears(forecasts, weights.cohorts)
        self._forecasts, self._weights, self._options = self._years.forecasts, weights, options
        self._populations = {
            p: _Population(forecasts[p], c, p in carried) for p, c in weights.cohorts.items()
        }

    def _chunk(self, with_luck: bool) -> int:
        """How many scenarios at once. The number of threads plays no part, so changes no digit."""
        scenarios = self._options.scenarios
        cells = self._weights.held(with_luck) + sum(own.cells for own in self._populations.values())
        parameters = max(forecast.model.likelihood.size for forecast in self._forecasts)
        most = min(_CELLS_AT_ONCE // cells, LONG_PASS // parameters, scenarios // _FEWEST_CHUNKS)
        return max(most, _FEWEST_AT_ONCE)

    def _drawer(self) -> Callable[[slice], tuple[list[Futures], dict[int, Floats]]]:
        """Gives each chunk in turn its populations' futures, and their new year's deaths."""
        to_year = max(population.to_year for population in self._populations.values())
        scenarios = Scenarios(self._forecasts, to_year, self._options)
        random = {p: self._options.random("deaths", p) for p in self._years.each}

        def draw(chunk: slice) -> tuple[list[Futures], dict[int, Floats]]:
            futures, deaths = scenarios.draw(chunk.stop - chunk.start), {}
            for p, new in self._years.each.items():
                forecast, noise = futures[p].forecast, futures[p].noise
                expected = new.expected(forecast, forecast.indexes(new.year, noise))
                deaths[p] = random[p].poisson(expected).astype(float)
            return futures, deaths

        return draw

    @one_thread()
    def losses(self, lives: Mapping[int, RandomDeaths]) -> Losses:
        """`lives` has each population's own deaths, or is empty if they are just as expected."""
        weights, options, populations = self._weights, self._options, self._populations
        run_off, one_year = np.empty((2, options.scenarios, weights.count))
        # This refit also fills every lazy attribute that the threads will read.
        bel, no_news = weights.central_value(), self._as_projected + self.noise_bias
        draw = self._drawer()

        def simulate(futures: list[Futures]) -> dict[int, _Simulated]:
            return {
                p: own.simulated(futures[p].forecast, futures[p].noise)
                for p, own in populations.items()
            }

        def prepare(chunk: slice) -> Callable[[], None]:
            futures, deaths = draw(chunk)
            # The lives' own deaths are draws too, so the rates that they rest on cannot wait.
            early = simulate(futures) if lives else {}
            luck = {p: own.draw(early[p].rates) for p, own in lives.items()}
            whole, first = ({p: each[n] for p, each in luck.items()} or None for n in (0, 1))

            def value() -> None:
                refits, simulated = self._years.refit(deaths), early or simulate(futures)
                rates = {p: own.rates for p, own in simulated.items()}
                revised = {p: populations[p].revised(simulated[p], refits[p][0]) for p in rates}
                run_off[chunk] = weights.value(rates, whole) - bel
                one_year[chunk] = weights.value(revised, first) - no_news
                for p, (_, converged) in refits.items():
                    run_off[chunk][~futures[p].converged] = np.nan
                    one_year[chunk][~(futures[p].converged & converged)] = np.nan

            return value

        in_chunks("Scenarios", options.scenarios, self._chunk(bool(lives)), prepare)
        return Losses(run_off, one_year)

    @one_thread()
    def _without_news(self, sets: int) -> Floats:
        """Each group's mean value a year on, if the new year's rates are just as projected.

        With one set its deaths are just those expected; with more, they have typical noise.
        """
        refits = self._years.refit(
            {
                p: typical_deaths(new.central_deaths, sets)
                if sets > 1
                else new.central_deaths[None]
                for p, new in self._years.each.items()
            }
        )
        rates = {
            p: own.revised(own.simulated(self._forecasts[p], None), refits[p][0])
            for p, own in self._populations.items()
        }
        return self._weights.value(rates).mean(axis=0)

    @cached_property
    def _as_projected(self) -> Floats:
        return self._without_news(1)

    @cached_property
    def noise_bias(self) -> Floats:
        """How far Poisson noise in a year with no news moves each group's value, on average.

        A weak cohort term, or the logarithm of few deaths, answers noise of either sign alike.
        The mean is taken as 0 unless it is material, so most losses can be checked by two refits.
        """
        kinds = (self._forecasts[p].model.structure for p in self._populations)
        if not any(kind.cohort or kind.least_squares for kind in kinds):
            return np.zeros(self._weights.count)
        ages = max(64, *(new.size for new in self._years.each.values()))
        bias = self._without_news(2 * 2 ** (ages - 1).bit_length()) - self._as_projected
        return bias * np.any(np.abs(bias) > _MATERIAL_BIAS * np.abs(self._as_projected))

    def central_loss(self) -> float:
        """How far a year with no news moves the best estimate.

        That is known today, and capital covers only unexpected loss.
        """
        bel = self._weights.central_value()
        loss = float(np.sum(self._as_projected + self.noise_bias - bel))
        return 0.0 if abs(loss) < _ROUNDING * np.abs(bel).sum() else loss

    @one_thread()
    def scenario(self, number: int) -> dict[int, ScenarioYear]:
        """What the scenario of this number adds to each population's data. 0 has no news."""
        total = self._options.scenarios
        message = f"scenario is {{}}. Give 1 to {total:,}, or 0 for the year with no news."
        require(0 <= number <= total, message, number)
        if not number:
            models = self._years.fit({p: n.central_deaths for p, n in self._years.each.items()})
            return {
                p: self._populations[p].year(self._forecasts[p], None, m) for p, m in models.items()
            }
        parts = chunks("Scenarios", number, _FEWEST_AT_ONCE)
        [(futures, deaths)] = deque(map(self._drawer(), parts), 1)
        models = self._years.fit({p: drawn[-1] for p, drawn in deaths.items()})
        return {
            p: self._populations[p].year(futures[p].forecast, futures[p].noise, model)
            for p, model in models.items()
        }
