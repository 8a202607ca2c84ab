"""Take one section out of a results file, as a figure or as a file for checking."""

from __future__ import annotations

from pathlib import Path

from ..errors import InputError
from ..results.geopackage import stored_section
from ..results.stored_model import StoredSection
from ..section_file.export import export_section

FORMATS = (".json", ".dxf", ".csv", ".png", ".pdf", ".svg")


def export_stored(
    results: str | Path, name: str, output: str | Path, scale: str = "overall", load_case: str = "static"
) -> str:
    """A figure shows every mode; the other formats hold the rock-mass check of one scale and load case.

    Returns what was written, in words.
    """
    if Path(output).suffix.lower() not in FORMATS:
        raise InputError(f"{output}: a section exports to {', '.join(FORMATS)}.")
    stored = StoredSection(stored_section(results, name))
    if Path(output).suffix.lower() in FORMATS[:3]:
        section, surface = stored.variant(scale, load_case)
        export_section(section, output, surface)
        return f"Wrote {output}: the rock-mass check at {scale} scale, {load_case}. It holds none of the joint checks."
    from ..figures.canvas import save_figure
    from .drawing import section_figure

    save_figure(section_figure(stored), output)
    return f"Wrote {output}."
