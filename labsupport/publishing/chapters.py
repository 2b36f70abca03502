"""The conventions that let one notebook read well on the page and in JupyterLab.

A heading that starts with "Hint" or "Solution" is folded, with everything under it: by JupyterLab's
collapsed headings, and on the page by :mod:`labsupport.publishing.extension`. The cells under it
carry the tag ``hint`` or ``solution``, from which handouts are derived.
"""

import re
from collections.abc import Iterator

import nbformat
from nbformat import NotebookNode

FOLDED_TITLE = re.compile(r"(Hint|Solution)\b")
# JupyterLab shows the first line of a collapsed cell, so that line says what the cell is for.
_COLLAPSED_CAPTIONS = {
    "remove-cell": "# Checks the numbers in the text",
    "remove-input": "# Run this cell to see what it shows",
    "hide-input": "# Run this cell to see what it shows",
}
_HEADING = re.compile(r"(#{1,6}) +(.*)")
_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def tidy(notebook: NotebookNode) -> NotebookNode:
    """The stored form of a chapter: no outputs, a cell at each heading, metadata from the tags."""
    cells = [piece for cell in notebook.cells for piece in _pieces(cell)]
    folds: list[tuple[int, str]] = []  # level and tag of the folded headings that are open
    for number, cell in enumerate(cells):
        heading = _HEADING.match(cell.source) if cell.cell_type == "markdown" else None
        if heading:
            folds = [fold for fold in folds if fold[0] < len(heading[1])]
            if title := FOLDED_TITLE.match(heading[2]):
                folds.append((len(heading[1]), title[1].lower()))
                cell.metadata["jp-MarkdownHeadingCollapsed"] = True
        tags = set(cell.metadata.pop("tags", [])) - {"hint", "solution"} | {t for _, t in folds}
        if tags:
            cell.metadata["tags"] = sorted(tags)
        for tag in tags & _COLLAPSED_CAPTIONS.keys():
            cell.metadata["jupyter"] = {"source_hidden": True}
            if cell.cell_type == "code" and not cell.source.startswith("#"):
                cell.source = f"{_COLLAPSED_CAPTIONS[tag]}\n{cell.source}"
        cell["id"] = f"cell-{number}"
    return nbformat.v4.new_notebook(cells=cells, metadata=nbformat.from_dict(_METADATA))


def _pieces(cell: NotebookNode) -> Iterator[NotebookNode]:
    """A clean copy of the cell; markdown is cut before each heading."""
    kept = {key: cell.metadata[key] for key in ("tags", "mystnb", "lab") if key in cell.metadata}
    if "alt" in cell.metadata:  # shorthand for MyST-NB's setting
        kept["mystnb"] = {"image": {"alt": cell.metadata["alt"]}}
    if cell.cell_type == "code":
        yield nbformat.v4.new_code_cell(cell.source.strip("\n"), metadata=nbformat.from_dict(kept))
        return
    texts, fenced = [""], False
    for line in cell.source.splitlines(keepends=True):
        fenced ^= line.startswith("```")
        heading = None if fenced else _HEADING.match(line)
        if heading:
            texts.append("")
        texts[-1] += line
        if heading and FOLDED_TITLE.match(heading[2]):  # JupyterLab folds the cells that follow
            texts.append("")
    for text in filter(None, map(str.strip, texts)):
        yield nbformat.v4.new_markdown_cell(text, metadata=nbformat.from_dict(kept))
