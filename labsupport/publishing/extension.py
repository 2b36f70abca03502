"""The book's Sphinx extension: folded sections, and a cache that follows the library."""

import hashlib
import os
import shutil
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.transforms import SphinxTransform

from .chapters import FOLDED_TITLE
from .sources import PACKAGE


class FoldSections(SphinxTransform):
    """Turn each section titled "Hint…" or "Solution…" into a closed ``<details>``."""

    default_priority = 700  # before the page's table of contents is collected

    def apply(self, **_: Any) -> None:
        for section in reversed(list(self.document.findall(nodes.section))):
            title, *body = section.children
            if match := FOLDED_TITLE.match(title.astext()):
                summary = f"<summary>{escape(title.astext())}</summary>"
                opening = f'<details class="folded {match[1].lower()}">{summary}'
                folded = nodes.container()
                folded += [nodes.raw("", opening, format="html"), *body]
                folded += nodes.raw("", "</details>", format="html")
                section.replace_self(folded)


def library_digest(package: Path = PACKAGE) -> str:
    """A digest of every file of the library."""
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*")):
        relative = path.relative_to(package)
        if path.is_file() and not {"__pycache__", "_book"} & set(relative.parts):
            digest.update(relative.as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def _key_cache_on_library(app: Sphinx, config: Config) -> None:
    """A chapter is cached by its own code alone, so each state of the library gets a cache."""
    caches = Path(app.doctreedir).parent / "executed"
    current = caches / library_digest()
    for stale in set(caches.glob("*")) - {current}:
        shutil.rmtree(stale)
    current.mkdir(parents=True, exist_ok=True)
    config.nb_execution_cache_path = str(current)  # a change here makes Sphinx read all again


def setup(app: Sphinx) -> dict[str, bool]:
    os.environ["TQDM_DISABLE"] = "1"  # no progress bar in the pages
    app.add_transform(FoldSections)
    app.connect("config-inited", _key_cache_on_library)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
