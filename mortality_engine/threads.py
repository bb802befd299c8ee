"""Work shared among the cores, with the same results to the last digit on any number of them."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import cache
from threading import Event
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from mortality_engine.errors import InputError
from mortality_engine.progress import Stopped, listening, report, stop_if_asked, stoppable

Item = TypeVar("Item")
Result = TypeVar("Result")

VARIABLE = "MORT_THREADS"
# Each thread holds its own arrays, and more than these would mostly wait for Python's lock.
_MOST_BY_DEFAULT = 8
_MOST = 64
_POLL = 0.05

_is_shared: ContextVar[bool] = ContextVar("is_shared", default=False)


@cache
def _controller() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  # it brings its own BLAS, which must be loaded to be found

    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """One BLAS thread: our matrices are too small to gain from more, and results must not vary."""
    with _controller().limit(limits=1, user_api="blas"):
        yield


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count() -> int:
    """As the user has set it. Otherwise one for each core, but one is left free from four up."""
    if not (given := os.environ.get(VARIABLE, "").strip()):
        count = cores()
        return min(count - (count >= 4), _MOST_BY_DEFAULT)
    if given not in map(str, range(1, _MOST + 1)):
        raise InputError(
            f"the environment variable {VARIABLE} is '{given}'. "
            f"Set it to a whole number from 1 to {_MOST}, or remove it."
        )
    return int(given)


def in_order(
    work: Callable[[Item], Result],
    items: Iterable[Item],
    done: Callable[[Result], object],
) -> None:
    """`done(work(item))` for each item, with `work` on several threads.

    `items` is read, and `done` is called, in order and on the calling thread. So random draws
    belong in `items`, and sums in `done`. Only a few items are held at once. `work` must change
    nothing that another item reads. The earliest item's error is the one raised, and no thread
    outlives the call. A call within another runs on its caller's thread.
    """
    count = 1 if _is_shared.get() else thread_count()
    _keep_freed_memory()
    token = _is_shared.set(True)
    try:
        with one_thread():
            if count > 1:
                _shared(work, iter(items), done, count)
                return
            for item in items:
                stop_if_asked()
                done(work(item))
    finally:
        _is_shared.reset(token)


def in_chunks(
    task: str, total: int, size: int, prepare: Callable[[slice], Callable[[], Result]]
) -> list[Result]:
    """The results of slices that cover `total` items, each reported as it is finished.

    `prepare` runs in order on the calling thread, and gives the work that any thread may do.
    """
    results: list[Result] = []

    def done(result: Result) -> None:
        results.append(result)
        report(task, min(len(results) * size, total), total)

    parts = (slice(start, min(start + size, total)) for start in range(0, total, size))
    in_order(lambda work: work(), map(prepare, parts), done)
    return results


@cache
def _keep_freed_memory() -> None:
    """Linux's malloc keeps up to twice the largest block that it has freed, if that is under 32 MB.

    Otherwise each chunk's arrays go back to the system, which takes a third of the time.
    """
    np.empty(30 * 2**20, dtype=np.uint8)


def _shared(
    work: Callable[[Item], Result],
    items: Iterator[Item],
    done: Callable[[Result], object],
    count: int,
) -> None:
    pending: deque[Future[Result]] = deque()
    abandoned = Event()

    def check() -> None:
        if abandoned.is_set():
            raise Stopped

    def quietly(item: Item) -> Result:
        # The caller's own listener and check may talk to Excel, which only its thread can do.
        with listening(lambda *_: None), stoppable(check):
            return work(item)

    def finish(leaving: int) -> None:
        while len(pending) > leaving:
            while not wait([pending[0]], _POLL).done:
                stop_if_asked()
            done(pending.popleft().result())
            if pending:
                stop_if_asked()

    # Some builds of BLAS keep their limit by thread. The caller's `one_thread` restores the others.
    pool = ThreadPoolExecutor(count, "mort", lambda: _controller().limit(limits=1, user_api="blas"))
    try:
        while True:
            stop_if_asked()
            try:
                item = next(items)
            except StopIteration:
                break
            except Stopped:
                raise
            except Exception:
                finish(0)  # an earlier item's error comes first
                raise
            # The context carries np.errstate.
            pending.append(pool.submit(copy_context().run, quietly, item))
            finish(2 * count - 1)
        finish(0)
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)
