"""Bare `papermill` and the runner, as a reviewer calls them, on a chapter of a few lines."""

import signal
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from imports import ROOT
from nbformat.v4 import new_code_cell, new_notebook
from papermill.exceptions import PapermillException
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook

from epa_lab.stage import engine
from epa_lab.stage.runner import read_section

PAPERMILL = [Path(sys.executable).with_name("papermill"), "chapter.ipynb", "done.ipynb"]
RUNNER = [sys.executable, ROOT / "notebooks" / "run_stage.py", "chapter.ipynb"]
DEFAULTS = 'tol = 1e-7\nprojections = 10\nsizes = [2]\nfolder = "here"'


@pytest.fixture
def chapter(tmp_path, monkeypatch):
    """Writes a chapter that ends with this code into a clone that holds nothing else."""
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "paper_table1.csv").touch()
    monkeypatch.chdir(tmp_path)

    def write(code):
        cells = [
            new_code_cell("from epa_lab.show import answer\n\nanswer.reserve()"),
            new_code_cell(DEFAULTS, metadata={"tags": ["parameters"]}),
            new_code_cell(code),
        ]
        kernel = {"name": "python3", "display_name": "Python", "language": "python"}
        nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), "chapter.ipynb")

    return write


def failure(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    return done.stderr.splitlines()[-1]


def test_a_power_of_ten_is_a_number_and_the_answer_comes_first(chapter):
    chapter("answer.give(f'Twice is {2 * tol}.')")
    subprocess.run([*PAPERMILL, "-y", "tol: 1e-3"], check=True, capture_output=True)
    (shown,) = nbformat.read("done.ipynb", 4).cells[0].outputs
    assert shown.data["text/markdown"] == "**Answer.** Twice is 0.002."


def test_a_misspelt_parameter_is_refused(chapter):
    chapter("")
    message = "error: unknown parameter projection; did you mean 'projections'?"
    assert failure(*PAPERMILL, "-p", "projection", "5") == message


def test_a_wrong_value_is_one_line(chapter):
    chapter("from epa_lab.stage import parameters\nparameters.check(projections=projections)")
    assert failure(*PAPERMILL, "-p", "projections", "many").startswith("error: projections must")


def injected(**given):
    notebook = parameterize_notebook(load_notebook_node("chapter.ipynb"), given)
    engine._mend_parameters(notebook)
    names = {}
    exec(notebook.cells[2].source, names)
    return {name: names[name] for name in given}


def test_values_are_read_as_in_the_file_of_parameters(chapter):
    chapter("")
    assert injected(sizes="[3, 5]", folder="1e3") == {"sizes": [3, 5], "folder": "1e3"}
    assert injected(sizes=[{"tol": "1e-2"}], tol="[") == {"sizes": [{"tol": 0.01}], "tol": "["}
    assert injected(PAPERMILL_INPUT_PATH="in") == {"PAPERMILL_INPUT_PATH": "in"}
    with pytest.raises(PapermillException, match="known: tol, projections"):
        injected(x=1)


def test_another_projects_notebook_is_left_alone(chapter, monkeypatch):
    chapter("")
    notebook = parameterize_notebook(load_notebook_node("chapter.ipynb"), {"x": "1e-3"})
    del notebook.cells[0]
    monkeypatch.setattr(engine.NBClientEngine, "execute_notebook", lambda nb, *_: nb)
    assert 'x = "1e-3"' in engine.ChapterEngine.execute_notebook(notebook, "").cells[1].source


def test_a_kernel_that_dies_is_not_an_interrupt(chapter):
    chapter("import os, signal\nos.kill(os.getpid(), signal.SIGKILL)")
    assert "the kernel died of SIGKILL" in failure(*RUNNER)


def test_an_interrupt_is_reported_as_one(chapter, tmp_path):
    chapter("import sys, time\nprint('running', file=sys.stderr, flush=True)\ntime.sleep(60)")
    with subprocess.Popen(RUNNER, stderr=subprocess.PIPE, text=True) as runner:
        assert "running\n" in runner.stderr
        runner.send_signal(signal.SIGINT)
        assert "was interrupted" in runner.stderr.read()
    assert runner.returncode == 1
    assert not (tmp_path / "outputs").exists()


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("{tol: 1, projectoins: 5}", r"stage\.projectoins; did you mean 'projections'\?"),
        ("{projections: 5}", "section stage lacks tol"),
        ("[]", "has no section 'stage'"),
    ],
)
def test_the_runner_refuses_a_wrong_section(tmp_path, section, message):
    (file := tmp_path / "params.yaml").write_text(f"stage: {section}")
    with pytest.raises(ValueError, match=message):
        read_section(file, "stage", ["tol", "projections"], optional=["projections"])
