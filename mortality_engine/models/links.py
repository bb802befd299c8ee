"""How a predictor becomes a rate, and the likelihood of the deaths that goes with it."""

from abc import ABC, abstractmethod

import numpy as np
import scipy

from mortality_engine.arrays import Floats


class Link(ABC):
    name: str
    formula: str

    @abstractmethod
    def at_risk(self, deaths: Floats, exposure: Floats) -> Floats:
        """What the rate multiplies to give expected deaths, from central exposure."""

    @abstractmethod
    def rate(self, predictor: Floats, out: Floats | None = None) -> Floats:
        """`out` may be the predictor itself, which saves fresh memory for many scenarios."""

    @abstractmethod
    def predictor(self, rate: Floats) -> Floats: ...

    @abstractmethod
    def qx(self, rate: Floats, out: Floats | None = None) -> Floats: ...

    @abstractmethod
    def mx(self, rate: Floats) -> Floats:
        """Expected deaths for each year of central exposure."""

    @abstractmethod
    def variance(self, rate: Floats) -> Floats:
        """Of the deaths, for each unit at risk."""

    @abstractmethod
    def cumulant(self, predictor: Floats, rate: Floats) -> Floats:
        """The log-likelihood is deaths * predictor - at_risk * cumulant + constant."""

    @abstractmethod
    def constant(self, deaths: Floats, at_risk: Floats) -> Floats: ...

    @abstractmethod
    def deviance(self, deaths: Floats, at_risk: Floats, rate: Floats) -> Floats:
        """Each cell's share of the deviance."""


class Log(Link):
    """Poisson deaths on central exposure. The rate is m."""

    name, formula = "log", "ln m"

    def at_risk(self, deaths: Floats, exposure: Floats) -> Floats:
        return exposure

    def rate(self, predictor: Floats, out: Floats | None = None) -> Floats:
        return np.exp(predictor, out=out)

    def predictor(self, rate: Floats) -> Floats:
        return np.log(rate)

    def qx(self, rate: Floats, out: Floats | None = None) -> Floats:
        return np.negative(np.expm1(np.negative(rate, out=out), out=out), out=out)

    def mx(self, rate: Floats) -> Floats:
        return rate

    def variance(self, rate: Floats) -> Floats:
        return rate

    def cumulant(self, predictor: Floats, rate: Floats) -> Floats:
        return rate

    def constant(self, deaths: Floats, at_risk: Floats) -> Floats:
        return scipy.special.xlogy(deaths, at_risk) - scipy.special.gammaln(deaths + 1)

    def deviance(self, deaths: Floats, at_risk: Floats, rate: Floats) -> Floats:
        return 2 * scipy.special.kl_div(deaths, at_risk * rate)


class Logit(Link):
    """Binomial deaths on initial exposure, taken as central plus half the deaths. The rate is q."""

    name, formula = "logit", "logit q"

    def at_risk(self, deaths: Floats, exposure: Floats) -> Floats:
        return exposure + deaths / 2

    def rate(self, predictor: Floats, out: Floats | None = None) -> Floats:
        odds = np.exp(predictor, out=out)
        odds /= 1 + odds
        return odds

    def predictor(self, rate: Floats) -> Floats:
        return np.log(rate / (1 - rate))

    def qx(self, rate: Floats, out: Floats | None = None) -> Floats:
        return np.minimum(rate, 1, out=out)

    def mx(self, rate: Floats) -> Floats:
        return rate / (1 - rate / 2)

    def variance(self, rate: Floats) -> Floats:
        return rate * (1 - rate)

    def cumulant(self, predictor: Floats, rate: Floats) -> Floats:
        return -np.log1p(-rate)

    def constant(self, deaths: Floats, at_risk: Floats) -> Floats:
        # Rounded, as StMoMo does, so that log-likelihoods can be compared with its own.
        lives, died = np.round(at_risk), np.round(deaths)
        gammaln = scipy.special.gammaln
        return gammaln(lives + 1) - gammaln(died + 1) - gammaln(lives - died + 1)

    def deviance(self, deaths: Floats, at_risk: Floats, rate: Floats) -> Floats:
        entropy = scipy.special.rel_entr
        return 2 * (
            entropy(deaths, at_risk * rate) + entropy(at_risk - deaths, at_risk * (1 - rate))
        )


LINKS: dict[str, Link] = {link.name: link for link in (Log(), Logit())}
