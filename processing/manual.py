"""The manual that comes with the plugin, as pages for the Help window or a web browser. It needs no network."""

from __future__ import annotations

import html
import re
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsProcessingUtils

from ..engine.sample import RESOURCES, SAMPLE_FOLDER
from .markdown import anchor_of, as_html

_ROOT = RESOURCES.parent
_STYLE = (
    "body { font-family: sans-serif; max-width: 60em; } img { max-width: 100%; } "
    "table { border-collapse: collapse; border-color: gray; margin-top: 8px; margin-bottom: 8px; } "
    "pre { white-space: pre-wrap; margin-left: 16px; } li { margin-bottom: 4px; } h2, h3 { margin-top: 20px; }"
)


class Page(NamedTuple):
    """``text`` is its Markdown."""

    name: str
    title: str
    text: str
    source: Path


@cache
def pages() -> dict[str, Page]:
    """By name: the README, then the pages in the order of its table of them, any others, and the sample's notes."""
    readme = _ROOT / "README.md"
    listed = re.findall(r"\]\(docs/(\w+)\.md\)", "".join(re.findall(r"(?m)^\|.*", readme.read_text(encoding="utf-8"))))
    sources = sorted((_ROOT / "docs").glob("*.md"), key=lambda path: ([*listed, path.stem].index(path.stem), path))
    found = {}
    named = {source.stem: source for source in (readme, *sources)}
    for name, source in {**named, "sample_quarry": SAMPLE_FOLDER / "README.md"}.items():
        text = source.read_text(encoding="utf-8")
        heading = re.search(r"(?m)^# (.*)", text)
        found[name] = Page(name, heading[1] if heading else name, text, source)
    return found


def _address(page: Page, written: str) -> str | None:
    if written.startswith(("#", "https://", "http://")):
        return written
    path, mark, anchor = written.partition("#")
    target = (page.source.parent / path).resolve()
    for other in pages().values():
        if other.source.resolve() == target:
            return f"{other.name}.html{mark}{anchor}"
    return target.as_uri() if target.is_file() else None


def page_file(name: str) -> Path:
    """All the pages are written to Processing's temporary folder when one is first asked for. Raises OSError."""
    folder = Path(QgsProcessingUtils.tempFolder(), "highwall_manual").absolute()
    if not all((folder / f"{each}.html").exists() for each in pages()):
        folder.mkdir(parents=True, exist_ok=True)
        for page in pages().values():
            head = f'<meta charset="utf-8"><title>{html.escape(page.title)}</title><style>{_STYLE}</style>'
            body = as_html(page.text, partial(_address, page))
            content = f"<!DOCTYPE html>\n<html><head>{head}</head><body>\n{body}\n</body></html>\n"
            (folder / f"{page.name}.html").write_text(content, encoding="utf-8")
    return folder / f"{name}.html"


def help_url(name: str = "reference", heading: str = "") -> str:
    """The address of a page or a heading, for an algorithm's ``helpUrl``. Empty where the pages cannot be written."""
    try:
        return page_file(name).as_uri() + (f"#{anchor_of(heading)}" if heading else "")
    except OSError:
        return ""
