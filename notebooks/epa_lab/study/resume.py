"""A parallel map that saves each result at once, so that an interrupted run resumes."""

import hashlib
import io
import json
import os
import re
import sys
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np

from epa_lab.stage.parallel import parallel_map
from epa_tools.files import write_atomically

Item = TypeVar("Item")
Record: TypeAlias = dict[str, Any]

FORMAT_VERSION = 1


def resumable_map(
    function: Callable[[Item], Record],
    items: Sequence[Item],
    folder: str | os.PathLike[str],
    fingerprint: Callable[[Item], str],
    cost: Callable[[Item], float] = lambda _: 0,
    scheduler: str | None = None,
) -> list[Record]:
    """`parallel_map` over the items whose results are not in `folder` yet.

    Parameters
    ----------
    function
        Returns a dict of JSON values, `bytes` and NumPy integer arrays, the last two at top level
        only. A fresh result is returned as it would be loaded: tuples become lists, and NumPy
        scalars become Python's.
    items
        `str(item)` is a short name, which starts the name of the item's file.
    folder
        Only this process reads and writes it. A damaged file is computed again and replaced.
    fingerprint
        A digest of all that an item's result depends on, taken once, before any work. Each
        fingerprint has its own file, so results under other fingerprints stay.
    """
    items, folder = list(items), Path(folder)
    keys = [_key(item, fingerprint(item)) for item in items]
    paths = [folder / _file_name(key) for key in keys]
    if len(set(paths)) < len(paths):
        twin = next(item for item, path in zip(items, paths, strict=True) if paths.count(path) > 1)
        raise ValueError(f"two items have the name {str(twin)!r} and the same fingerprint")
    folder.mkdir(parents=True, exist_ok=True)
    saved = (_load(path, key) for path, key in zip(paths, keys, strict=True))
    results = {k: record for k, record in enumerate(saved) if record is not None}
    if results:
        print(f"  {len(results)} of {len(items)} loaded from {folder}", file=sys.stderr, flush=True)
    # By identity, since items need not be hashable.
    index = {id(item): k for k, item in enumerate(items)}

    def save(item: Item, record: Record) -> None:
        k = index[id(item)]
        content = _encode(record, keys[k])
        write_atomically(paths[k], content)
        results[k] = _decode(content, keys[k])

    if missing := [item for k, item in enumerate(items) if k not in results]:
        parallel_map(function, missing, cost, scheduler=scheduler, finished=save)
    return [results[k] for k in range(len(items))]


def _key(item: object, fingerprint: object) -> Record:
    if not isinstance(fingerprint, str):
        raise TypeError(f"the fingerprint of {item} is {type(fingerprint).__name__}, not str")
    return {"version": FORMAT_VERSION, "name": str(item), "fingerprint": fingerprint}


def _file_name(key: Record) -> str:
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", key["name"]).strip("-")[:60] or "item"
    return f"{stem}.{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:20]}.zip"


def _load(path: Path, key: Record) -> Record | None:
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        return None
    try:
        return _decode(content, key)
    except Exception as error:  # zipfile and its decompressors share no narrower class
        print(f"  {path} is damaged, and will be computed again: {error}", file=sys.stderr)
        return None


def _encode(record: object, key: Record) -> bytes:
    """A zip file, for its checksums: `index.json`, and a member for each array or byte string."""
    place = f"the result of {key['name']}"
    if not isinstance(record, dict):
        raise TypeError(f"{place} is {type(record).__name__}, not dict")
    fields, buffer = [], io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for k, (name, value) in enumerate(record.items()):
            _check_name(name, place)
            if isinstance(value, bytes):
                archive.writestr(f"{k}.bin", value)
                fields.append((name, "bytes", f"{k}.bin"))
            elif isinstance(value, np.ndarray) and value.dtype.kind in "iu":
                with archive.open(f"{k}.npy", "w") as member:
                    np.save(member, value, allow_pickle=False)
                fields.append((name, "array", f"{k}.npy"))
            else:
                fields.append((name, "json", _plain(value, f"{name!r} in {place}")))
        archive.writestr("index.json", json.dumps({"key": key, "fields": fields}))
    return buffer.getvalue()


def _decode(content: bytes, key: Record) -> Record:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        index = json.loads(archive.read("index.json"))
        if index["key"] != key:
            raise ValueError("it holds another item, fingerprint or format version")
        readers: dict[str, Callable[[Any], object]] = {
            "json": lambda value: value,
            "bytes": archive.read,
            "array": lambda member: np.load(io.BytesIO(archive.read(member)), allow_pickle=False),
        }
        return {name: readers[kind](value) for name, kind, value in index["fields"]}


def _plain(value: object, place: str) -> Any:
    """`value` in the types of JSON."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, list | tuple):
        return [_plain(part, place) for part in value]
    if isinstance(value, dict):
        return {_check_name(name, place): _plain(part, place) for name, part in value.items()}
    kind = f"an array of {value.dtype}" if isinstance(value, np.ndarray) else type(value).__name__
    raise TypeError(
        f"{place} holds {kind}: only JSON values can be saved, "
        "and bytes and integer arrays at top level"
    )


def _check_name(name: object, place: str) -> str:
    if not isinstance(name, str):
        raise TypeError(f"{place} has the key {name!r}: only strings can be saved as keys")
    return name
