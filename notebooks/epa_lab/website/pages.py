"""The site's sources: the README, the manual, the executed notebooks, and all that they link to.

They keep their places in the clone, so one link serves a git host and the site alike. A file of
code or a folder becomes the page `<its name>.md`, which MyST finds by the name alone.
"""

import os
import re
import shutil
from collections.abc import Iterable
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from epa_lab.website import reference

_REFERENCE = "reference.rst"
_LINK = re.compile(r"\]\((?!\w+:)([\w./-]+)")
_LANGUAGES = {".py": "python", ".yaml": "yaml", ".yml": "yaml", ".toml": "toml"}


def stage(root: Path, folder: Path) -> None:
    """Fill `folder` with the sources of the site of the clone `root`."""
    notebooks = sorted(root.glob("outputs/notebooks/*.ipynb"))
    tour = [path for path in notebooks if path.stem == "tour"]
    chapters = [path for path in notebooks if path not in tour]
    readme = (root / "README.md").read_text("utf-8")
    # The manual's pages come in the order of the index with which the README ends.
    manual = sorted(root.glob("docs/*.md"), key=lambda p: (readme.rfind(f"docs/{p.name}"), p))
    pending, seen = [root / "README.md", *notebooks, *manual], set()
    while pending:
        if (path := pending.pop()) not in seen and path.exists() and path.is_relative_to(root):
            seen.add(path)
            text = _stage_one(path, root, folder, listed=path in notebooks or path in manual)
            pending += [Path(os.path.normpath(path.parent / to)) for to in _LINK.findall(text)]
    (folder / _REFERENCE).write_text(reference.page(), "utf-8")
    parts = {"Start here": tour, "Chapters": chapters, "Manual": [*manual, root / _REFERENCE]}
    contents = "".join(_contents(caption, pages, root) for caption, pages in parts.items())
    (folder / "index.md").write_text(readme + contents, "utf-8")


def _stage_one(path: Path, root: Path, folder: Path, listed: bool) -> str:
    """Write one page or download. Returns its Markdown, in which to look for further links."""
    name = path.relative_to(root)
    target = folder / name
    target.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".ipynb":
        return _notebook(path, target, listed)
    if path.is_dir():
        inside = (p.name for p in sorted(path.iterdir()) if not p.name.startswith(("__", ".")))
        text = f"# `{name}/`\n\n" + "".join(f"- [`{n}`]({path.name}/{n})\n" for n in inside)
    elif path.suffix in _LANGUAGES:
        code = path.read_text("utf-8")
        text = f"# `{name}`\n\n``````{_LANGUAGES[path.suffix]}\n{code}``````\n"
    elif path.suffix == ".md":
        text = path.read_text("utf-8")
        text = text if text.startswith("# ") else f"# `{name}`\n\n{text}"
    else:
        shutil.copy(path, target)
        return ""
    page = target if path.suffix == ".md" else target.with_name(f"{target.name}.md")
    page.write_text(text if listed else f"---\norphan: true\n---\n{text}", "utf-8")
    return "" if path.suffix in _LANGUAGES else text


def _notebook(path: Path, target: Path, listed: bool) -> str:
    """Fold the code, and show only the parameters that were really used."""
    notebook = nbformat.read(path, 4)
    injected = any("injected-parameters" in _tags(cell) for cell in notebook.cells)
    cells, prose = [], []
    for cell in notebook.cells:
        if cell.cell_type != "code":
            cells.append(cell)
            prose.append(cell.source)
        elif not (injected and "parameters" in _tags(cell)):
            if not cell.source.endswith("answer.reserve()"):
                cells.append(_code_cell(cell, folded=path.stem != "tour"))
            cells += map(_output_cell, cell.outputs)
            prose += [output.get("data", {}).get("text/markdown", "") for output in cell.outputs]
    notebook.cells = cells
    if not listed:
        notebook.metadata.orphan = True
    nbformat.write(notebook, target)
    return "\n".join(prose)


def _tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def _code_cell(cell: NotebookNode, folded: bool) -> NotebookNode:
    """The tour teaches by its code, so that stays open."""
    return new_code_cell(cell.source, metadata={"tags": ["hide-input"] if folded else []})


def _output_cell(output: NotebookNode) -> NotebookNode:
    """Each output gets a cell of its own, because MyST-NB reads alt text only from a cell."""
    alt = output.get("metadata", {}).get("image/png", {}).get("alt", "")
    metadata = {"tags": ["remove-input"], "mystnb": {"image": {"alt": alt}}}
    return new_code_cell("...", outputs=[output], metadata=metadata)  # an empty cell is skipped


def _contents(caption: str, pages: Iterable[Path], root: Path) -> str:
    names = "\n".join(page.relative_to(root).with_suffix("").as_posix() for page in pages)
    return f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{names}\n```\n"
