"""Formulas through the DLL and the COM server, against Linux."""

import sys
from pathlib import Path

from pyopenvba.interpreter._values import MISSING

from mortality_addin.cells import CellError
from mortality_addin.formulas import FORMULAS
from tests.support.variants import call_udf
from tests.support.windows import UDFS, on_sheet
from tests.windows.cases import TABLE, gap

TOLERANCE = 1e-10


def test_from_the_vba(excel, vba):
    label, ((name, *arguments), wanted) = vba
    found = excel.enter(name, *(MISSING if a is ... else a for a in arguments))
    assert gap(found, wanted) <= TOLERANCE
    assert label != name or not isinstance(found[0][0], CellError)


def test_past_the_vba(excel, direct):
    _, ((name, *arguments), wanted) = direct
    omitted = [...] * (len(FORMULAS[name].parameters) - len(arguments))
    found = on_sheet(excel.edge.call(name, *arguments, *omitted, None, ""))
    assert gap(found, wanted) <= TOLERANCE


def test_the_server_remembers_why_a_cell_failed(excel):
    [[shown]] = excel.enter("MORT_QX", TABLE, -1, at="B4")
    assert shown is CellError.VALUE
    [[reason]] = excel.enter("MORT_WHY", excel.put("B4", shown))
    assert "age is -1" in reason


def test_the_server_runs_what_was_installed(excel):
    for package in ("mortality_addin", "mortality_engine"):
        folder = excel.edge.evaluate(f"__import__('{package}').__path__[0]")
        assert Path(folder).samefile(Path(sys.prefix, "Lib", "site-packages", package))


def test_a_large_range_is_seen_to_change_and_outlives_python(excel):
    rows = [["row", *(f"c{c}" for c in range(99))]] + [[f"r{r}", *[0.5] * 99] for r in range(9)]
    for n, value in enumerate((1.0, 1.0, 1.0, 1.0, 1 + 2**-52, "a", "b", True, 1.0)):
        if n == 2:
            excel.edge.end_python()
        rows[-1][-1] = value
        [[shown]] = excel.enter("MORT_GET", excel.put("A100", rows), "c98", "r8")
        assert repr(shown) == repr(value)
    kept = "__import__('sys').modules['mortality_addin.dispatch.kept']._ranges._entries"
    assert excel.edge.evaluate(f"len({kept})") == "5"


def test_an_earlier_add_in_passes_its_arguments_by_reference(excel):
    omitted = [...] * (len(FORMULAS["MORT_QX"].parameters) - 2)
    passed = [TABLE, 103, *omitted, None, ""]
    assert call_udf(excel.edge.server, UDFS, "MORT_QX", passed, by_reference=True) == 0.25


def test_python_starts_again_after_it_has_been_ended(excel):
    for _ in range(2):
        excel.edge.end_python()
        assert excel.enter("MORT_QX", TABLE, 103) == [[0.25]]


def test_the_engine_is_read_from_the_bundle_of_bytecode():
    loader = sys.modules["mortality_engine.arrays"].__loader__
    assert type(loader).__module__ == "mortality_addin.bundle"
