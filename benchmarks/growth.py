"""Time and memory on all of Sweden's 271 years, against its last 27."""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.timing import Comparison, peak_bytes, seconds, uncached
from mortality_addin import call
from mortality_addin.blocks.grid import grid_rows
from mortality_addin.files.reading import read_block
from tests.support.datasets import population
from tests.support.requirements import shared

YEARS, USUAL = 271, 27
# Room for the noise in a timing, and for a few more of Newton's steps.
MOST_GROWTH = 1.5 * YEARS / USUAL
Job = Callable[[], object]


def _jobs(years: int, folder: Path) -> dict[str, Job]:
    lines = shared("data", "hmd", "SWE.Deaths_1x1.txt").read_bytes().splitlines(keepends=True)
    file = folder / f"{years}.txt"
    file.write_bytes(b"".join(lines[:3] + lines[-111 * years :]))
    deaths, exposure = (
        [[row[0], *row[-years:]] for row in grid_rows(grid)] for grid in population("SWE", "female")
    )
    model = call("MORT_FIT", deaths, exposure, "LC", "0-95")
    policies = [["age", "amount"], [65, 1000]]

    def formula(name: str, *arguments: object) -> Job:
        return lambda: call(name, *arguments)

    return {
        "Read HMD's file": lambda: read_block(file, "female"),
        "MORT_RATES": formula("MORT_RATES", deaths, exposure),
        "MORT_SMOOTH": formula("MORT_SMOOTH", deaths, exposure, None, "50-95"),
        **{
            f"MORT_FIT, {name}": formula("MORT_FIT", deaths, exposure, name, ages)
            for name, ages in (("LC", "0-95"), ("CBD", "55-95"), ("APC", "0-95"), ("M7", "55-95"))
        },
        "MORT_RESIDUALS": formula("MORT_RESIDUALS", model),
        "MORT_PROJECT": formula("MORT_PROJECT", model),
        "MORT_SCR_VAR": formula("MORT_SCR_VAR", policies, 0.02, 2022, model, None, "scenarios=400"),
    }


def _megabytes(job: Job) -> float:
    return peak_bytes(job) / 1e6


def run() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder, uncached():
        usual, large = _jobs(USUAL, Path(folder)), _jobs(YEARS, Path(folder))
        for name in usual:
            for measure, unit in ((seconds, "s"), (_megabytes, "MB")):
                limit = MOST_GROWTH * measure(usual[name])
                against = f"{MOST_GROWTH:.0f} times {USUAL} years"
                yield Comparison(
                    f"{name}, {YEARS} years", measure(large[name]), limit, against, 1, unit
                )
