"""What was written against commit 091de11, or stored by it, still works."""

import importlib
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest
from imports import ROOT

import epa_core
import epa_tools
from epa_core import families
from epa_core.labelling import invert

HERE = Path(__file__).parent
# Each module, then those of its names that the notebooks, the README or the manual used.
RELEASED = [line.split() for line in (HERE / "names.txt").read_text().splitlines()]


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], cwd=ROOT, text=True, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("row", RELEASED, ids=lambda row: row[0])
def test_a_released_module_imports_and_has_its_names(row):
    module = importlib.import_module(row[0])
    assert [name for name in row[1:] if not hasattr(module, name)] == []


def test_old_paths_lead_to_the_same_objects():
    from epa_core.report import samples as old

    from epa_lab.report import samples

    assert old is samples
    assert samples.__spec__.name == "epa_lab.report.samples"
    assert epa_core.minimize_bandwidth is epa_tools.minimize_bandwidth
    pickled = b"cepa_core.minimize.driver\nMinimizeResult\n."
    assert pickle.loads(pickled) is epa_tools.MinimizeResult


@pytest.mark.parametrize("name", ["epa_core.report.nothing", "epa_core.nothing"])
def test_a_path_that_never_existed_does_not_import(name):
    with pytest.raises(ModuleNotFoundError, match=name):
        importlib.import_module(name)


def test_our_own_code_uses_no_old_path():
    moved = {
        name
        for name, *_ in RELEASED
        if not any(ROOT.joinpath(*name.split(".")).with_suffix(s).exists() for s in ("", ".py"))
    }
    sources = [*ROOT.glob("epa_*/**/*.py"), *ROOT.glob("notebooks/**/*.py")]
    for file in [*sources, *ROOT.glob("notebooks/*.ipynb")]:
        text = file.read_text()
        for package, names in re.findall(r"from (epa_core\S*) import ([\w, ]+)", text):
            assert not moved & {package, *(f"{package}.{n}" for n in names.split(", "))}, file
            assert not set(names.split(", ")) & set(epa_core.moved.NAMES.get(package, ())), file


def test_imports_point_one_way():
    for file in ROOT.glob("epa_core/**/*.py"):
        assert file.name == "moved.py" or not re.search("epa_(tools|lab)", file.read_text()), file
    for file in ROOT.glob("epa_tools/**/*.py"):
        assert "epa_lab" not in file.read_text(), file


def test_a_stored_sdp_certificate_verifies():
    assert python("epa_core/verify.py", HERE / "T_2_5.npz").startswith("T_2_5: ")


def test_stored_bound_certificates_verify():
    lines = python("epa_core/verify_bounds.py", HERE, HERE / "search.npz", HERE / "sdp.npz")
    assert re.fullmatch(r"search: bandwidth >= 7\nsdp: bandwidth >= \d+\n", lines)


@pytest.mark.parametrize("module", ["study.download", "report.runner"])
def test_a_released_command_starts(module):
    assert "usage" in python("-m", f"epa_core.{module}", "--help").lower()


def test_stored_labellings_fit_the_graphs_of_today():
    for name, order in json.loads((HERE / "labellings.json").read_text())["orders"].items():
        assert families.build(name).graph.bandwidth(invert(order)) == 1


def test_the_json_of_the_command_keeps_its_members():
    then = json.loads((HERE / "solve.json").read_text())
    command = "from epa_core.cli import main; main()"
    now = json.loads(python("-c", command, "solve", HERE / "search.mtx", "--json"))
    assert {key: type(now[key]) for key in then} == {key: type(then[key]) for key in then}
    for key in ("version", "n", "m", "bandwidth", "lower_bound"):
        assert now[key] == then[key]
