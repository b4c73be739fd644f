import pickle

import numpy as np
import pytest

from epa_lab.stage import parallel
from epa_lab.study import resume
from epa_lab.study.resume import resumable_map


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    monkeypatch.setattr(parallel, "cpu_count", lambda: 1)


class Squares:
    """A task that notes its calls, and can be interrupted at one item."""

    def __init__(self, stop=None):
        self.calls, self.stop = [], stop

    def __call__(self, k):
        if k == self.stop:
            raise KeyboardInterrupt
        self.calls.append(k)
        return {"square": k * k}


def never(item):
    raise AssertionError(f"{item} was computed again")


def typed(value):
    """A form in which equal means equal in type, order and value, also for NaN and arrays."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tolist(), value.flags.writeable
    if isinstance(value, dict):
        return [(name, typed(part)) for name, part in value.items()]
    return type(value), repr(value)


def test_an_interrupted_run_resumes(tmp_path):
    first, second = Squares(stop=1), Squares()
    with pytest.raises(KeyboardInterrupt):
        resumable_map(first, range(5), tmp_path / "new", str, cost=float)
    results = resumable_map(second, range(5), tmp_path / "new", str, cost=float)
    assert (first.calls, second.calls) == ([4, 3, 2], [1, 0])
    assert results == [{"square": k * k} for k in range(5)]
    assert resumable_map(never, range(5), tmp_path / "new", str) == results


def test_other_processes_can_do_the_work_on_unhashable_items(monkeypatch, tmp_path):
    monkeypatch.setattr(parallel, "cpu_count", lambda: 2)
    items = [[1, 2], [3], []]
    results = resumable_map(lambda item: {"sum": sum(item)}, items, tmp_path, str, cost=sum)
    assert results == [{"sum": 3}, {"sum": 3}, {"sum": 0}]
    assert resumable_map(never, items, tmp_path, str) == results


def test_the_scheduler_is_needed_only_for_missing_results(tmp_path):
    pytest.importorskip("distributed")
    resumable_map(Squares(), [2], tmp_path, str)
    malformed = "tcp://127.0.0.1:port"
    assert resumable_map(never, [2], tmp_path, str, scheduler=malformed) == [{"square": 4}]
    with pytest.raises(ValueError, match="not a scheduler address"):
        resumable_map(never, [2, 3], tmp_path, str, scheduler=malformed)


def test_results_under_another_fingerprint_stay(tmp_path):
    for version in "ab":
        fresh = resumable_map(lambda _, v=version: {"v": v}, [0], tmp_path, lambda _, v=version: v)
        assert fresh == [{"v": version}]
    assert resumable_map(never, [0], tmp_path, lambda _: "a") == [{"v": "a"}]


def test_another_format_version_is_neither_read_nor_destroyed(monkeypatch, tmp_path):
    resumable_map(lambda _: {"v": "old"}, [0], tmp_path, str)
    with monkeypatch.context() as patch:
        patch.setattr(resume, "FORMAT_VERSION", resume.FORMAT_VERSION + 1)
        assert resumable_map(lambda _: {"v": "new"}, [0], tmp_path, str) == [{"v": "new"}]
    assert resumable_map(never, [0], tmp_path, str) == [{"v": "old"}]


def test_loaded_and_fresh_results_are_alike(tmp_path):
    kept = {
        "order": np.arange(6, dtype=np.int32).reshape(2, 3).T,
        "empty": np.array([], dtype=np.uint8),
        "certificate": b"\0\xff\0",
        "../nothing": b"",
        "numbers": [1, 1.0, 0.1 + 0.2, 10**30, float("inf"), float("nan"), True, None],
        "index.json": {"näme": "x"},
    }
    record = kept | {"pair": (1, (2,)), "scalars": [np.int64(3), np.float64(2), np.True_]}
    expected = kept | {"pair": [1, [2]], "scalars": [3, 2.0, True]}
    (fresh,) = resumable_map(lambda _: record, [0], tmp_path, str)
    (loaded,) = resumable_map(never, [0], tmp_path, str)
    assert typed(fresh) == typed(loaded) == typed(expected)


def test_a_damaged_file_is_computed_again(tmp_path, capsys):
    resumable_map(Squares(), [3], tmp_path / "other", str)
    resumable_map(Squares(), [2], tmp_path / "run", str)
    (other,), (path,) = (tmp_path / "other").iterdir(), (tmp_path / "run").iterdir()
    for content in (b"", path.read_bytes()[:-30], pickle.dumps({"square": 5}), other.read_bytes()):
        path.write_bytes(content)
        task = Squares()
        assert resumable_map(task, [2], path.parent, str) == [{"square": 4}]
        assert task.calls == [2]
        assert "is damaged" in capsys.readouterr().err
        assert resumable_map(never, [2], path.parent, str) == [{"square": 4}]


def test_no_changed_byte_changes_a_result(tmp_path):
    record = {"width": 7, "order": np.arange(9), "proof": b"abc"}
    resumable_map(lambda _: record, [0], tmp_path, str)
    (path,) = tmp_path.iterdir()
    good = path.read_bytes()
    for k, byte in enumerate(good):
        path.write_bytes(good[:k] + bytes([byte ^ 1]) + good[k + 1 :])
        assert typed(resumable_map(lambda _: record, [0], tmp_path, str)[0]) == typed(record)


def test_awkward_names_get_their_own_files_in_the_folder(tmp_path):
    names = ["../a", "a", "A", "", "a" * 400]
    resumable_map(lambda name: {"name": name}, names, tmp_path, lambda _: "same")
    assert len(list(tmp_path.glob("*.zip"))) == len(names)
    assert resumable_map(never, names, tmp_path, lambda _: "same") == [{"name": n} for n in names]


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        ([1], "the result of 0 is list, not dict"),
        ({"x": np.ones(2)}, "'x' in the result of 0 holds an array of float64"),
        ({"x": [b""]}, "holds bytes"),
        ({"x": {1: 2}}, "has the key 1"),
        ({1: 2}, "has the key 1"),
    ],
)
def test_what_cannot_be_saved_is_named(tmp_path, record, cause):
    with pytest.raises(TypeError, match=cause):
        resumable_map(lambda _: record, [0], tmp_path, str)
    assert not list(tmp_path.iterdir())


def test_bad_fingerprints_are_refused_before_any_work(tmp_path):
    with pytest.raises(ValueError, match="two items have the name '1'"):
        resumable_map(never, [0, 1, 1], tmp_path, str)
    with pytest.raises(TypeError, match="the fingerprint of 0 is bytes"):
        resumable_map(never, [0], tmp_path, bytes)
