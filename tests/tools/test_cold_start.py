"""Real processes with an empty cache, so that Numba is compiling when the run must end."""

import os
import signal
import subprocess
import sys

import pytest
from imports import ROOT
from scipy.io import mmwrite

from epa_lab.examples.samples import mesh

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and os.fork")

# Each script hears of the first compilation from Numba itself, so that no test depends on timing.
PREAMBLE = """
import os, signal, sys, threading
from numba.core import event, compiler_lock
from epa_tools import cli, minimize_bandwidth, run

class Once(event.Listener):
    def __init__(self, action):
        self.actions = [action]
    def on_start(self, _):
        while self.actions:
            self.actions.pop()()
    def on_end(self, _):
        pass
"""
CTRL_C = """
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell may have it ignored
event.register("numba:compile", Once(lambda: os.kill(os.getpid(), signal.SIGINT)))
cli.main(["solve", "mesh.mtx", "--order", "order.txt"])
"""
FORK = """
clock = [0]
run.monotonic = lambda: clock[-1]
event.register("numba:compile", Once(lambda: clock.append(99)))
print(minimize_bandwidth("mesh.mtx", time_limit=1).status, threading.active_count(), flush=True)
if os.fork() == 0:
    signal.alarm(60)  # ends a child that hangs
    with compiler_lock.global_compiler_lock:
        os._exit(7)
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""


def run_cold(script, folder, vertices):
    mmwrite(folder / "mesh.mtx", mesh(vertices).adjacency)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", PREAMBLE + script]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_ctrl_c_in_the_first_compilation_writes_the_ordering_and_exits_with_130(tmp_path):
    done = run_cold(CTRL_C, tmp_path, 100)
    assert done.returncode == 128 + signal.SIGINT, done.stderr
    assert "Cut short: interrupted" in done.stdout
    assert sorted(map(int, (tmp_path / "order.txt").read_text().split())) == list(range(1, 101))


def test_a_fork_can_compile_after_the_limit_has_passed_in_a_threads_compilation(tmp_path):
    done = run_cold(FORK, tmp_path, 1300)
    assert done.stdout.splitlines() == ["time limit 1", "7"], done.stderr
