"""The title block and the engineer's own text, which are kept in the QGIS project from one print to the next."""

from __future__ import annotations

import os

from qgis.core import QgsProcessingFeedback, QgsProject

from ...engine.document.exhibit import TITLE_FIELDS
from ...engine.document.own_text import THEMES, read_own_text
from ...engine.tables.sheet import source_parts
from ..labels import tr

_SCOPE = "highwall"
TEXT_FILE = "text_file"
#: What that file held when it was last read.
_COPY = "text_file_content"


def kept(project: QgsProject | None, name: str) -> str:
    text = "" if project is None else str(project.readEntry(_SCOPE, name)[0])
    return str(project.readPath(text)) if project is not None and text and name == TEXT_FILE else text


def keep(project: QgsProject | None, name: str, text: str) -> None:
    if project is not None and text != kept(project, name):
        project.writeEntry(_SCOPE, name, project.writePath(text) if text and name == TEXT_FILE else text)


def stored_titles(project: QgsProject) -> dict[str, str]:
    """The title block and the text as last used in a project, as parameters."""
    return {name.upper(): kept(project, name) for name in (*TITLE_FIELDS, *THEMES, TEXT_FILE)}


def text_of_file(project: QgsProject | None, source: str, feedback: QgsProcessingFeedback) -> str:
    """The project keeps a copy, which serves where it has been passed on without the file."""
    if source and source == kept(project, TEXT_FILE) and not os.path.exists(source_parts(source)[0]):
        feedback.pushWarning(tr("{} is gone, so the project's copy of its text was used.").format(source))
        return kept(project, _COPY)
    text = read_own_text(source) if source else ""
    keep(project, TEXT_FILE, source)
    keep(project, _COPY, text)
    return text
