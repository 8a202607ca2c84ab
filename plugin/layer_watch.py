"""Listen to the signals of layers that may be deleted at any time."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from qgis.core import QgsProject
from qgis.PyQt.QtCore import pyqtBoundSignal


class Link(NamedTuple):
    """By id and name, so that a deleted layer is never touched."""

    layer_id: str
    signal: str
    slot: Callable[..., None]


class LayerWatch:
    """The links that are in force. A layer that has gone, or lacks the signal, is passed over."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._links: list[Link] = []

    def replace(self, links: list[Link]) -> None:
        """Undo the earlier links and make these."""
        for link in self._links:
            if (signal := self._signal(link)) is not None:
                with suppress(TypeError):  # a layer of a reopened project has the old id but not the link
                    signal.disconnect(link.slot)
        for link in links:
            if (signal := self._signal(link)) is not None:
                signal.connect(link.slot)
        self._links = links

    def _signal(self, link: Link) -> pyqtBoundSignal | None:
        return getattr(self._project.mapLayer(link.layer_id), link.signal, None)
