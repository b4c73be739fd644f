"""Imports run one way: from `epa_lab` to `epa_tools` to `epa_core`, and never in a circle."""

import ast
import json
import subprocess
import sys

import networkx as nx
import pytest
from imports import ROOT

from epa_core import moved

PACKAGES = ["epa_core", "epa_tools", "epa_lab"]
FILES = {
    ".".join(file.relative_to(base).with_suffix("").parts).removesuffix(".__init__"): file
    for base, package in zip([ROOT, ROOT, ROOT / "notebooks"], PACKAGES, strict=True)
    for file in (base / package).rglob("*.py")
}


def imported_names(source):
    """The dotted name of all that the source imports from our packages, wherever it does so."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        yield from (name for name in names if name.split(".")[0] in PACKAGES)


def module_of(name):
    return name if name in FILES else name.rpartition(".")[0]


def code_of(notebook):
    cells = json.loads(notebook.read_text())["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")


@pytest.fixture(scope="module")
def imports():
    """An arrow from each module or notebook to each name that it imports."""
    sources = {module: file.read_text() for module, file in FILES.items()}
    sources |= {file.name: code_of(file) for file in ROOT.glob("notebooks/*.ipynb")}
    return [(user, name) for user, source in sources.items() for name in imported_names(source)]


def test_a_package_imports_only_from_those_before_it(imports):
    def level(name):
        return PACKAGES.index(name.split(".")[0])

    assert [pair for pair in imports if pair[0] in FILES and level(pair[1]) > level(pair[0])] == []


def test_no_modules_import_each_other_in_a_circle(imports):
    graph = nx.DiGraph((user, module_of(name)) for user, name in imports)
    assert [part for part in nx.strongly_connected_components(graph) if len(part) > 1] == []


def test_our_own_code_uses_no_old_path(imports):
    def is_old(name):
        module, _, member = name.rpartition(".")
        return module_of(name) not in FILES or member in moved.NAMES.get(module, ())

    assert [pair for pair in imports if is_old(pair[1])] == []


def test_our_own_code_does_not_import_what_is_kept_for_released_notebooks(imports):
    def is_kept(name):
        return f"{name}.".startswith("epa_lab.report.")

    assert [(user, name) for user, name in imports if is_kept(name) and not is_kept(user)] == []


def test_only_the_released_flag_leads_the_core_to_the_tools():
    """`sharpened=True` is released, and its constraints are beyond the paper."""
    script = """if True:
        import sys, networkx as nx, epa_core
        graph = nx.cycle_graph(6)
        epa_core.embed_and_project(graph, 10)
        for method in ("interior", "bundle", "admm", "low_rank"):
            epa_core.solve_sdp(graph, method, 0.01)
        print("epa_tools" in sys.modules)
        epa_core.solve_sdp(graph, sharpened=True)
        print("epa_tools" in sys.modules)
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.split() == ["False", "True"], done.stderr


def test_our_own_code_does_not_pass_that_flag():
    def keywords(file):
        tree = ast.parse(file.read_text())
        calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
        return {(ast.unparse(call.func), word.arg) for call in calls for word in call.keywords}

    assert [file for file in FILES.values() if ("solve_sdp", "sharpened") in keywords(file)] == []
