"""Take the manual's pictures, all of the sample quarry. The map is taken from the output of ``make demo``.

QGIS runs this file too, for ``main``, and has none of the command's libraries. So each side imports its own.
"""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
#: Pixels: a little more than the Help window shows.
FIGURE_WIDTH = 900
#: The manual's own examples, run in a copy of the sample.
EXAMPLES = (
    "run --dem dem.tif --boundary permit.geojson --materials materials.csv --joints joints.csv --samples samples.csv"
    " --faults faults.csv --domains domains.geojson --output results.gpkg",
    """export results.gpkg "C-C'" --output section.png""",
    """export results.gpkg "Q-Q'" --output block.png""",
    "joints joints.csv --face 76/180 --friction 36 --figure joints.png",
    "strength --materials materials.csv --samples samples.csv --height 60 --figure strength.png",
    "runout --dem dem.tif --boundary permit.geojson --roads haul_road.geojson --figure runout.png",
    "facets face_scan.las --figure facets.png",
)
#: The top and bottom of what is kept of a figure, as shares of its height: the profile alone.
CROPS = {"block": (0, 0.6)}
EAST_WALL = (3_150_375.0, 1_280_060.0)
#: What ``main`` takes.
SCREENS = ("dem", "benches", "inputs", "columns", "toolbox", "table", "layers")


def main(iface: Any, values: dict[str, str]) -> None:
    """Inside the QGIS desktop program: the screens that the tutorial does not pass through."""
    import processing
    from driver import Driver

    user = Driver(iface, values["folder"])
    user.find("highwallOpenSample").trigger()
    user.pause(0.3)
    user.draw(EAST_WALL)
    user.settle()
    iface.messageBar().clearWidgets()
    dock = user.find("highwallDock")
    user.tab("Benches", "highwallViews")
    user.shot("benches")
    user.tab("Profile", "highwallViews")
    user.shot("dem", user.canvas)
    user.tab("Inputs")
    user.shot("inputs", dock)
    user.press("highwall_joints_columns")
    columns = user.find("highwallColumns")
    user.pause(1)
    user.shot("columns", columns.window())
    columns.window().close()
    dialog = processing.createAlgorithmDialog("highwall:analysepit", {})
    dialog.resize(860, 620)
    dialog.show()
    user.shot("toolbox", dialog)
    dialog.close()
    user.press("highwallRunAll")
    user.settle()
    iface.messageBar().clearWidgets()
    user.tab("Table")
    user.shot("table")
    dock.hide()
    user.pause(0.5)
    user.shot("layers")


def keep(picture: Path, width: int | None = None) -> None:
    """In 256 colours, since the manual goes into the plugin's zip."""
    from PIL import Image

    image = Image.open(picture).convert("RGB")
    top, bottom = (round(share * image.height) for share in CROPS.get(picture.stem, (0, 1)))
    image = image.crop((0, top, image.width, bottom))
    image.thumbnail((width or image.width, image.height), Image.LANCZOS)
    image.quantize(256, method=Image.FASTOCTREE).save(ROOT / "docs/images" / picture.name, optimize=True)


def keep_page(pdf: str | Path, page: int, dots: int, stem: Path) -> None:
    subprocess.run(["pdftoppm", "-r", str(dots), "-f", str(page), "-png", "-singlefile", pdf, stem], check=True)
    keep(stem.with_suffix(".png"))


def figures(folder: Path) -> None:
    from highwall.engine.sample import copy_sample
    from highwall.standalone.commands.main import main as command

    os.chdir(copy_sample(folder))
    for example in EXAMPLES:
        if command(shlex.split(example)):
            raise SystemExit(f"highwall {example} failed")
    os.chdir(ROOT.parent)
    for picture in folder.glob("*.png"):
        keep(picture, FIGURE_WIDTH)


def screens(folder: Path) -> None:
    from desktop import in_desktop

    in_desktop(Path(__file__).resolve(), folder)
    for name in SCREENS:
        keep(folder / f"{name}.png")


def tutorial(folder: Path) -> None:
    from desktop import in_desktop

    report = f"{in_desktop(ROOT / 'tests/plugin/desktop_tutorial.py', folder)['report']}.pdf"
    for name in ("tutorial_section", "tutorial_what_if", "tutorial_remedies", "dock"):
        keep(folder / f"{name}.png")
    text = subprocess.run(["pdftotext", report, "-"], capture_output=True, text=True, check=True).stdout
    page = next(number for number, each in enumerate(text.split("\f"), 1) if "What governs" in each)
    keep_page(report, page, 80, folder / "tutorial_report")


def survey_map(folder: Path) -> None:
    keep_page(ROOT / "build/demo/survey_map.pdf", 1, 90, folder / "survey_map")


if __name__ == "__main__":
    sys.path.append(str(ROOT / "tests" / "support"))
    for take in (figures, screens, tutorial, survey_map):
        if take.__name__ in sys.argv or len(sys.argv) == 1:  # name some of them to take only those
            with tempfile.TemporaryDirectory() as scratch:
                take(Path(scratch))
