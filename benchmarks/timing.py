"""Timing a job, and reporting it against its target."""

import multiprocessing
import os
import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from unittest.mock import patch

from mortality_addin import dispatch
from mortality_addin.dispatch.cache import Cache
from mortality_engine.threads import VARIABLE


def once(job: Callable[[], object], clock: Callable[[], float] = time.process_time) -> float:
    """The time of one run, by default the processor's."""
    start = clock()
    job()
    return clock() - start


def peak_bytes(job: Callable[[], object]) -> int:
    """Tracing slows a job, so time it in another run."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def seconds(job: Callable[[], object], budget: float = 1.0) -> float:
    """The best processor time, which other work hardly moves, of the runs that fit the budget."""
    job()  # A first run pays for imports and fresh memory.
    times: list[float] = []
    while sum(times) < budget and len(times) < 50:
        times.append(once(job))
    return min(times)


def on_threads(count: int, job: Callable[[], object]) -> Callable[[], object]:
    def run() -> object:
        with patch.dict(os.environ, {VARIABLE: str(count)}):
            return job()

    return run


def uncached() -> AbstractContextManager[object]:
    """Formulas are worked out afresh in every call."""
    return patch.object(dispatch, "_cache", Cache(cells=0))


@contextmanager
def _in_two_processes(job: Callable[[], object]) -> Iterator[Callable[[], None]]:
    """Runs the job twice at once, with nothing shared: the most that two cores can give."""
    ours, theirs = multiprocessing.Pipe()

    def serve() -> None:
        while theirs.recv():
            job()
            theirs.send(True)

    def both() -> None:
        ours.send(True)
        job()
        ours.recv()

    other = multiprocessing.get_context("fork").Process(target=serve, daemon=True)
    other.start()
    try:
        yield both
    finally:
        ours.send(False)
        other.join()


def in_turns(
    *jobs: Callable[[], object], rounds: int, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """Each job's best time. They take turns, so other work slows them alike."""
    times = [[once(job, clock) for job in jobs] for _ in range(rounds)]
    return [min(own) for own in zip(*times, strict=True)]


@dataclass(frozen=True)
class Figure:
    """A time that has no target."""

    job: str
    ours: float
    is_met = True

    def __str__(self) -> str:
        return f"| {self.job} | {self.ours:.3g} s | | | none |"


@dataclass(frozen=True)
class Comparison:
    job: str
    ours: float
    against: float
    """A peer's figure, or a fixed limit."""
    peer: str
    target: float = 1
    """The least that `against` over `ours` may be."""
    unit: str = "s"

    @property
    def ratio(self) -> float:
        return self.against / self.ours

    @property
    def is_met(self) -> bool:
        return self.ratio >= self.target

    def __str__(self) -> str:
        verdict = "" if self.is_met else " MISSED"
        return (
            f"| {self.job} | {self.ours:.3g} {self.unit} "
            f"| {self.peer}: {self.against:.3g} {self.unit} "
            f"| {self.ratio:.3g} | {self.target:.3g}{verdict} |"
        )


def on_two_cores(
    name: str, job: Callable[[], object], rounds: int
) -> Iterator[Comparison | Figure]:
    """Two threads beside one, by the clock."""
    jobs = job, on_threads(2, job)
    if not hasattr(os, "fork"):
        one, two = in_turns(*jobs, rounds=rounds, clock=time.perf_counter)
    else:
        with _in_two_processes(job) as both:
            one, two, apart = in_turns(*jobs, both, rounds=rounds, clock=time.perf_counter)
        yield Figure(f"{name}: this machine's limit, from two processes", apart / 2)
    yield Comparison(f"{name}, by the clock on two threads", two, one, "one thread", 1.6)
