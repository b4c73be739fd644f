import os
import sys
from collections import defaultdict
from functools import partial
from pathlib import Path

import pytest

from epa_core.sdp.cutting import child


@pytest.fixture(autouse=True)
def _new_children(monkeypatch):
    """Leave alone the children of other tests, which have spent a second on importing CVXPY."""
    monkeypatch.setattr(child, "_idle", defaultdict(list))
    yield
    child._dismiss_children()


def call(function, *arguments):
    return child.call_in_child(partial(function, *arguments), seconds_left=lambda: 1)


def test_a_path_object_in_sys_path_does_no_harm(monkeypatch):
    monkeypatch.setattr(sys, "path", [Path("somewhere"), *sys.path])
    assert call(pow, 2, 10) == 1024


def test_a_child_serves_on_after_an_error_but_not_after_its_end():
    first = call(os.getpid)
    with pytest.raises(ZeroDivisionError):
        call(divmod, 1, 0)
    assert call(os.getpid) == first != os.getpid()
    assert call(os._exit, 1) is None


def test_a_child_that_cannot_start_is_reported(monkeypatch):
    monkeypatch.setattr(child, "__name__", "no_such_module")
    with pytest.raises(RuntimeError, match="did not start"):
        call(pow, 2, 10)
