"""Array types, and the few array jobs that every step needs."""

import os
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mortality_engine.errors import ElementError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

LONG_PASS = 120_000 if os.name == "nt" else 250_000
"""How many numbers to work on at once, where threads share the work.

A thread hands Python's lock over at each pass over an array, so short passes gain nothing from more
cores. But Windows gives fresh memory to every array over a megabyte, which is slow.
"""


def require(valid: ArrayLike, message: str, *values: ArrayLike) -> None:
    """Raise InputError unless all is valid, filling `message` with the first offending values."""
    if np.asarray(valid).all():
        return
    holds, *shown = np.broadcast_arrays(valid, *values)
    first = int(np.argmin(holds))
    offending = (_plain(array.flat[first]) for array in shown)
    raise ElementError(message.format(*offending), first, holds.size)


def _plain(value: Any) -> str:
    if not isinstance(value, np.number | float):
        return str(value)
    return "blank" if np.isnan(value) else f"{value:.10g}"


def whole(values: ArrayLike, name: str) -> Ints:
    """Whole numbers as integers. A fraction is refused, never rounded."""
    numbers = np.asarray(values, dtype=float)
    valid = (numbers == np.floor(numbers)) & (np.abs(numbers) < 1e15)
    require(valid, name + " is {}. Give a whole number.", numbers)
    return numbers.astype(np.int64)


def distinct(*columns: NDArray[Any]) -> tuple[Ints, Ints]:
    """Group equal rows, in sorted order: the first row of each group, and the group of each row."""
    key = np.zeros(len(columns[0]), dtype=np.int64)
    if len(key) == 1:  # as in every row of a formula that is filled down
        return key, key.copy()
    for column in columns:
        if (column != column[:1]).any():
            if column.dtype.kind in "ib" and column.min() >= 0 and column.max() < len(column):
                count, codes = int(column.max()) + 1, column  # they need no sorting
            else:
                values, codes = np.unique(column, return_inverse=True)
                count = len(values)
            if int(key.max()) * count > 2**61:
                key = np.unique(key, return_inverse=True)[1]
            key = key * count + codes
    # Asked for the first rows too, np.unique takes a much slower sort.
    keys, group = np.unique(key, return_inverse=True)
    first = np.full(len(keys), len(key))
    np.minimum.at(first, group, np.arange(len(key)))
    return first, group


def by_group(group: Ints) -> Ints:
    """The rows in the order of `distinct`'s groups, as a stable argsort gives them but quicker."""
    return np.sort(group * len(group) + np.arange(len(group))) % len(group)


def blocks(rows: int, cells: int, most: int) -> list[slice]:
    """Even slices of rows that have `cells` each, with about `most` cells in a slice, or fewer."""
    size = ceil(rows / ceil(rows * cells / most))
    return [slice(start, start + size) for start in range(0, rows, size)]


def tail_sums(values: NDArray[Any]) -> Floats:
    """Sums from each column to the last, and a final column of zeros."""
    sums = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    np.cumsum(values[..., ::-1], axis=-1, out=sums[..., -2::-1])
    return sums


def spans(numbers: ArrayLike) -> str:
    """Whole numbers as a person writes them: "1914-1918, 2020"."""
    ordered = np.unique(np.asarray(numbers, dtype=np.int64))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return ", ".join(f"{r[0]}-{r[-1]}" if len(r) > 1 else str(r[0]) for r in runs if len(r))
