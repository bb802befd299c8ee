"""Prints the seconds that Excel waits, for benchmarks/windows.py. Windows only.

It makes the calls that the VBA makes, and the VBA's copies and comparisons of memory. The "plain"
server is xlwings as it comes: it loads pandas, opens each module's file, is asked of the DLL for
every row, looks at its module's date on every call, and takes the arguments by reference.
"""

import ctypes
import json
import sys
import time
from collections import defaultdict
from itertools import count
from pathlib import Path
from statistics import median

import numpy as np
import pythoncom  # noqa: F401  (it sets up COM)
import win32api

sys.path.append(str(Path(__file__).parents[2]))

from mortality_addin import bundle
from mortality_addin.formulas import FORMULAS
from mortality_addin.setup.bridge import MODULE, command_line
from tests.support import variants

STARTS, ROUNDS, ROWS = 5, 20, 10
NAMED = "SIA65 male"
_DLL = ctypes.WinDLL(str(next(Path(sys.prefix).glob("xlwings64-*.dll"))))
_OURS = command_line(win32api.GetShortPathName(sys.executable))
_PLAIN = _OURS.replace(f"from {MODULE}", f"import xlwings; from {MODULE}")
# With none of our modules, and with the libraries hidden that we hide.
_BARE = _OURS.replace(
    f"from {MODULE} import serve",
    "import sys; sys.modules['pandas'] = sys.modules['matplotlib'] = None; import numpy; "
    "from xlwings.com_server import serve",
)
_BUNDLE = Path(bundle.__file__).with_name(bundle.FILE)
# No age comes twice, so the cache never holds the answer.
_ages = (55 + n / 1000 for n in count())
took = defaultdict(list)


def activate(command, mode=1):
    server = variants.Variant()
    failed = _DLL.XLPyDLLActivateAuto(ctypes.byref(server), command.encode("mbcs"), mode)
    assert not failed, variants.value_of(server)
    return server


def annuity(server, table, by_reference=False):
    omitted = [...] * (len(FORMULAS["MORT_ANNUITY"].parameters) - 4)
    passed = [table, next(_ages), 0.0275, 1960, *omitted, "[a]b!A1\n1\n=MORT_ANNUITY()", ""]
    assert variants.call_udf(server, MODULE, "MORT_ANNUITY", passed, by_reference) > 1


def timed(name, job, *arguments):
    start = time.perf_counter()
    job(*arguments)
    took[name].append(time.perf_counter() - start)


def first_answer(name, command):
    timed(name, lambda: annuity(activate(command), NAMED))
    activate(command, -1)


def first_answers():
    for n in range(STARTS):
        first_answer("start", f"{_OURS} {n}")
        aside = _BUNDLE.rename(_BUNDLE.with_suffix(".aside"))
        first_answer("plain start", f"{_PLAIN} {n}")
        aside.rename(_BUNDLE)
        timed("bare start", activate, f"{_BARE} {n}")
        activate(f"{_BARE} {n}", -1)


def filled_down():
    years = np.arange(1981.0, 2110)
    rates = np.minimum(1e-4 * np.exp(0.09 * np.arange(130.0)[:, None] - 0.01 * (years - 1981)), 1)
    rates[-1] = 1
    rows = [["qx", *years.tolist()], *([age, *row] for age, row in enumerate(rates.tolist()))]
    grid, ours = variants.variant(rows), activate(_OURS)
    variants.invoke(activate(_PLAIN), "Exec", "import xlwings; xlwings.udfs.udf_modules.clear()")
    ticket, seen = variants.call_udf(ours, MODULE, "keep", [grid, 1]), variants.memory_of(grid)

    def by_ticket():
        memory = variants.memory_of(copy := variants.copy_of(grid))
        variants.free(copy)
        assert np.count_nonzero(np.frombuffer(memory, np.uint16) == 8)
        assert b"".join([memory[:24], memory[24:]])[24:] == seen[24:]
        annuity(ours, ticket)

    jobs = {
        "named": lambda: annuity(ours, NAMED),
        "grid": by_ticket,
        "plain named": lambda: annuity(activate(_PLAIN), NAMED, by_reference=True),
        # A copy, since COM frees what it is passed by reference.
        "plain grid": lambda: annuity(activate(_PLAIN), variants.copy_of(grid), by_reference=True),
    }
    for _ in range(ROUNDS):  # in turns, so that other work on the machine slows all alike
        for name, job in jobs.items():
            for _ in range(ROWS):
                timed(name, job)
    for command in (_OURS, _PLAIN):
        activate(command, -1)


if __name__ == "__main__":
    first_answers()
    filled_down()
    print(json.dumps({name: (min if "start" in name else median)(t) for name, t in took.items()}))
