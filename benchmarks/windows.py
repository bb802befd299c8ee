"""What a user of Excel waits for, through the real DLL and COM server under Wine.

It needs Wine, and the zip of `python -m download` named by MORT_DOWNLOAD.
"""

import json
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.timing import Comparison, Figure
from tests.support.requirements import ROOT
from tests.support.wine import Wine


def compared(wine: Wine) -> Iterator[Comparison | Figure]:
    """`wine` has the download installed."""
    [python] = (wine.profile / "AppData/Local/Programs/Mortality").glob("*/python.exe")
    done = wine.run(python, ROOT / "tests" / "support" / "waits.py")
    assert done.returncode == 0, done.stdout
    took = json.loads(done.stdout.splitlines()[-1])
    for job, ours, against, peer, target, unit in (
        ("Annuity filled down on a 131 by 130 grid", "grid", "named", "a named table", 0.5, "ms"),
        ("The same", "grid", "plain grid", "the grid sent in every row", 1, "ms"),
        ("Annuity on a named table", "named", "plain named", "xlwings' own way", 1.5, "ms"),
        ("First answer", "start", "plain start", "xlwings' own way", 2, "s"),
    ):
        scale = 1000 if unit == "ms" else 1
        yield Comparison(job, scale * took[ours], scale * took[against], peer, target, unit)
    yield Figure("Starting Python with numpy and xlwings alone", took["bare start"])


@contextmanager
def _one_core() -> Iterator[None]:
    """Wine asks its server about every file. Waking it on another core can triple a time."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def run() -> Iterator[Comparison | Figure]:
    download = os.environ.get("MORT_DOWNLOAD")
    if not download or not shutil.which("wine"):
        print("| Skipped: the waits in Excel need Wine, and a zip named by MORT_DOWNLOAD | | | | |")
        return
    with _one_core(), tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(download) as archive:
        wine = Wine(Path(folder, "prefix"))
        wine.create(archive.extract("python/ucrtbase.dll", folder))
        wine.start()
        try:
            archive.extractall(unzipped := wine.profile / "Downloads" / "Mortality")
            done = wine.run(unzipped / "Install.cmd", "/quiet")
            assert done.returncode == 0, done.stdout
            yield from compared(wine)
        finally:
            wine.stop()
