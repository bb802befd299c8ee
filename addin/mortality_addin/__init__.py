"""The MORT_ spreadsheet formulas, and the `mort` command. This is the way in from Python."""

import os
from typing import TYPE_CHECKING

import mortality_addin.bundle  # noqa: F401  (it speeds the imports that follow)
from mortality_addin.dispatch import call
from mortality_engine import InputError, __version__
from mortality_engine.kinds import conformed

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["__version__", "call", "read_data"]


def read_data(
    deaths: str | os.PathLike[str],
    exposure: str | os.PathLike[str] | None = None,
    sex: str | None = None,
) -> "tuple[pd.DataFrame, pd.DataFrame]":
    """Reads deaths and exposure from any files that `mort run` reads.

    Args:
        deaths: the file of deaths, or one file that holds both.
        exposure: the file of central exposure, if it is another.
        sex: "female", "male" or "total", where the files hold several.

    Returns:
        Deaths and central exposure, each with ages down and years across.

    Example:
        >>> from mortality_addin import read_data
        >>> from mortality_engine import sample_data
        >>> for frame, file in zip(sample_data("male"), ["deaths.csv", "exposure.csv"]):
        ...     frame.to_csv(file, mode="x")
        >>> deaths, exposure = read_data("deaths.csv", "exposure.csv")
        >>> deaths.shape
        (100, 39)
    """
    from mortality_addin.files.deaths_exposure import read_mortality
    from mortality_engine.api.results import grid_frame

    for name, path in (("deaths", deaths), ("exposure", "" if exposure is None else exposure)):
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"{name} is {path!r:.40}. Give the path of a file.")
    died, lived = read_mortality(deaths, exposure, conformed("sex", sex, str | None))
    return grid_frame(died), grid_frame(lived)
