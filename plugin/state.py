"""What the dock keeps in a project: its layers, settings, typed materials and joint sets, and results file."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from qgis.core import QgsProject

from ..engine.errors import InputError

#: Version 2 added ``design_sets``. A key that an earlier version lacks takes its default.
FORMAT_VERSION = 2
_SCOPE, _KEY = "highwall", "state"


class NewerStateError(InputError):
    """The project was saved by a later version, whose settings must not be overwritten."""


@dataclass
class State:
    """Kept as JSON in one entry of the project."""

    #: Layer ids by input; a list for the contact rasters, and None where the user chose none.
    layers: dict[str, Any] = field(default_factory=dict)
    #: Those that the user has set.
    settings: dict[str, Any] = field(default_factory=dict)
    #: Fields of MaterialRow in engine units, once they have been edited; until then the table serves.
    materials: list[dict[str, Any]] | None = None
    results: str = ""
    #: Joint sets as typed: set, dip, dip_direction, spacing, length, friction_angle and cohesion, in engine units.
    design_sets: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def of(cls, project: QgsProject) -> State:
        """As saved, or empty. Raises InputError if it is damaged or from a newer version."""
        text = project.readEntry(_SCOPE, _KEY)[0]
        if not text:
            return cls()
        try:
            content = json.loads(text)
            if content.pop("format_version") > FORMAT_VERSION:
                raise NewerStateError(
                    "This project's Highwall settings are from a newer version; update Highwall to use them."
                )
            results = project.readPath(content["results"]) if content["results"] else ""
            return cls(**{**content, "results": results})
        except InputError:
            raise
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise InputError("This project's Highwall settings are damaged; choose the inputs again.") from error

    def layer_ids(self, name: str) -> list[str]:
        """Those chosen for one input: none, one or several."""
        chosen = self.layers.get(name) or []
        return chosen if isinstance(chosen, list) else [chosen]

    def save(self, project: QgsProject) -> None:
        """The results' path is relative where the project's paths are."""
        try:
            State.of(project)
        except NewerStateError:
            return
        except InputError:
            pass  # damaged settings are replaced
        results = project.writePath(self.results) if self.results else ""
        project.writeEntry(
            _SCOPE, _KEY, json.dumps({"format_version": FORMAT_VERSION, **asdict(self), "results": results})
        )
