"""The rates that a population's cohorts meet, in each of some scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mortality_engine.arrays import Floats, Ints
from mortality_engine.data.scaled_rates import multiplied


@dataclass(frozen=True, eq=False)
class CohortRates:
    """Neighbouring cohorts meet the same cells of a grid, so each cell is held once."""

    cells: Floats
    """(cells, scenarios) of q. With the scenarios last, each pass over them is one long one."""
    place: Ints
    """(calendar years of a year of age: 1 or 2, the rows of a `Survival`, years) in `cells`."""

    @classmethod
    def of(cls, qx: Floats) -> "CohortRates":
        """From q laid out as `qx` gives it."""
        return cls(qx.reshape(len(qx), -1).T.copy(), np.arange(qx[0].size).reshape(qx.shape[1:]))

    @classmethod
    def joined(cls, parts: Sequence["CohortRates"]) -> "CohortRates":
        """The scenarios of each part in turn."""
        return cls(np.hstack([part.cells for part in parts]), parts[0].place)

    @property
    def qx(self) -> Floats:
        """(scenarios, and then as `place`)"""
        return self.cells.T.take(self.place, axis=1)

    def scaled(self, scale: float) -> "CohortRates":
        return self if scale == 1 else CohortRates(multiplied(self.cells, scale), self.place)
