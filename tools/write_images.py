"""Take the manual's pictures, by following the tutorial. The map is taken from the output of ``make demo``."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

from pages import ROOT
from PIL import Image

from highwall.engine.sample import SAMPLE_FOLDER
from highwall.standalone.commands.main import main

sys.path.append(str(ROOT / "tests" / "support"))
from desktop import in_desktop


def keep(picture: Path) -> None:
    """In 256 colours, since the manual goes into the plugin's zip."""
    Image.open(picture).convert("RGB").quantize(256, method=Image.FASTOCTREE).save(
        ROOT / "docs/images" / picture.name, optimize=True
    )


def keep_page(pdf: str | Path, page: int, dots: int, stem: Path) -> None:
    subprocess.run(["pdftoppm", "-r", str(dots), "-f", str(page), "-png", "-singlefile", pdf, stem], check=True)
    keep(stem.with_suffix(".png"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        report = f"{in_desktop(ROOT / 'tests/plugin/desktop_tutorial.py', folder)['report']}.pdf"
        for name in ("tutorial_section", "tutorial_what_if", "tutorial_remedies", "dock"):
            keep(folder / f"{name}.png")
        text = subprocess.run(["pdftotext", report, "-"], capture_output=True, text=True, check=True).stdout
        page = next(number for number, each in enumerate(text.split("\f"), 1) if "What governs" in each)
        keep_page(report, page, 80, folder / "tutorial_report")
        main(["facets", str(SAMPLE_FOLDER / "face_scan.las"), f"--figure={folder / 'facets.png'}"])
        keep(folder / "facets.png")
        keep_page(ROOT / "build/demo/survey_map.pdf", 1, 90, folder / "survey_map")
