"""Each name of the releases 091de11 and d7448f1 imports from where it was, and takes its arguments.

A line of `names.txt` is a module, then those of its names that a released notebook or page of the
manual used, each with its parameters. `test_calls.py` checks what the calls return.
"""

import ast
import importlib
import inspect
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest
from imports import ROOT

import epa_core
import epa_tools
from epa_core import moved

HERE = Path(__file__).parent
RELEASED = {
    module: dict(re.findall(r"(\w+)(\(\S*\))?", " ".join(names)))
    for module, *names in map(str.split, (HERE / "names.txt").read_text().splitlines())
}


def released_calls(parameters):
    """The shortest call, the longest by position and the longest by keyword, as (args, kwargs)."""
    source = re.sub(r"=(?=[,)])", "=None", parameters)
    signature = ast.parse(f"def released{source}: ...").body[0].args
    positional = [argument.arg for argument in signature.args]
    keywords = {argument.arg: argument.arg for argument in signature.kwonlyargs}
    required = positional[: len(positional) - len(signature.defaults)]
    by_name = {name: name for name in positional} | keywords
    return [(required, {}), (positional, keywords), ([], by_name)]


@pytest.mark.parametrize("module", RELEASED)
def test_a_released_module_has_its_names_and_they_take_their_arguments(module):
    imported = importlib.import_module(module)
    for name, parameters in RELEASED[module].items():
        member = getattr(imported, name)
        for args, kwargs in released_calls(parameters) if parameters else ():
            signature = inspect.signature(member)
            bound = signature.bind(*args, **kwargs).arguments
            shifted = {key: value for key, value in bound.items() if value in args and value != key}
            assert not shifted, f"{name}{parameters} is now {name}{signature}"


def test_each_released_function_is_called_by_a_test():
    called = set(re.findall(r"\w+", (HERE / "test_calls.py").read_text()))
    released = {name for names in RELEASED.values() for name in names}
    assert released - called == set()


def test_old_paths_lead_to_the_same_objects():
    from epa_core.checks import search as old

    from epa_lab.checks import search

    assert old is search
    assert search.__spec__.name == "epa_lab.checks.search"
    assert epa_core.minimize_bandwidth is epa_tools.minimize_bandwidth
    pickled = b"cepa_core.minimize.driver\nMinimizeResult\n."
    assert pickle.loads(pickled) is epa_tools.MinimizeResult


@pytest.mark.parametrize("module", moved.NAMES)
def test_a_module_answers_for_the_names_that_have_left_it_and_for_no_others(module):
    old = importlib.import_module(module)
    for name, home in moved.NAMES[module].items():
        assert getattr(old, name) is getattr(importlib.import_module(home), name)
    with pytest.raises(AttributeError, match="nothing"):
        old.nothing  # noqa: B018


def test_the_results_that_d7448f1_pickled_open_whole():
    """Each is of the Petersen graph, except that the bandwidth is that of the 4-cube."""
    results = pickle.loads((HERE / "d7448f1" / "results.pickle").read_bytes())
    assert results["sdp"].lower <= 5.5 <= results["sdp"].upper
    assert results["sharpened"].bandwidth_bound == 4
    assert (results["epa"].bandwidth, results["epa"].converged) == (5, True)
    for objective, width in {"bandwidth": 7, "cutwidth": 6, "edge": 7, "topological": 5}.items():
        result = results[objective]
        assert (result.width, result.lower_bound, result.optimal) == (width, width, True)
        assert "bound_source='search'" in repr(result)


@pytest.mark.parametrize("name", ["epa_core.report.nothing", "epa_core.nothing"])
def test_a_path_that_never_existed_does_not_import(name):
    with pytest.raises(ModuleNotFoundError, match=name):
        importlib.import_module(name)


@pytest.mark.parametrize("package", ["epa_core", "epa_lab"])
@pytest.mark.parametrize("module", ["study.download", "report.runner"])
def test_a_released_command_starts(package, module):
    command = [sys.executable, "-m", f"{package}.{module}", "--help"]
    done = subprocess.run(command, cwd=ROOT, text=True, capture_output=True, check=True)
    assert "usage" in done.stdout.lower()
