"""Time clicks on the sample quarry in the QGIS desktop program, from the right click on.

Given the folder that holds a release's ``highwall``, it times that too, in turns, and both read the release's sample.
"""

from __future__ import annotations

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "tests" / "support"))

#: Feet east and north of the pit's centre, on each of its walls.
_WALLS = [(60, 400), (-430, 0), (330, -60), (-250, 350), (-100, -290), (300, 260), (-390, -200)]
#: Starts of QGIS for each tree. Each gives one first click.
_ROUNDS = 3
#: Seconds from choosing the tool to the first click, in which a person finds the wall.
_AIMING = 2.0
#: Seconds from the left click to the right click.
_FINGER = 0.25
_MEASURES = {
    "verdict": "Seconds to the verdict in the layer",
    "dock": "Seconds to the verdict in the dock",
    "profile": "Seconds to the profile drawn",
    "pause": "Longest pause of the window",
}

Click = dict[str, float]


def _open_inputs(user: Any, folder: Path) -> None:
    """The five files that every release's sample has."""
    from qgis.core import QgsRasterLayer, QgsVectorLayer

    from highwall.processing.sample_project import hillshade

    dem = QgsRasterLayer(str(folder / "dem.tif"), "dem")
    hillshade(dem)
    layers = {"dem": dem, "boundary": QgsVectorLayer(str(folder / "permit.geojson"), "permit")}
    points = f"xField=x&yField=y&crs={dem.crs().authid()}"
    for name, options in (("materials", "geomType=none"), ("joints", points), ("samples", points)):
        layers[name] = QgsVectorLayer(f"{(folder / name).as_uri()}.csv?type=csv&{options}", name, "delimitedtext")
    user.project.setCrs(dem.crs())
    chosen = {name: user.project.addMapLayer(layer).id() for name, layer in layers.items()}
    user.study.change(layers=chosen, results=str(folder / "results.gpkg"), recompute=False)
    user.find("highwallDrawSection").trigger()
    user.pause(0.1)
    user.canvas.setExtent(layers["boundary"].extent().buffered(40))
    user.canvas.refresh()


def _ground_on_show(canvas: Any) -> bytes:
    """The first line of the plot, once it has been rendered."""
    figure = canvas.figure
    if figure.stale or not figure.axes or not figure.axes[0].lines:
        return b""
    return bytes(figure.axes[0].lines[0].get_xydata().tobytes())


def _click(user: Any, point: tuple[float, float], count: int) -> Click:
    """Pauses are watched until all is quiet again, so that work which was put off still counts."""
    from driver import RIGHT
    from qgis.PyQt.QtCore import QTimer
    from qgis.PyQt.QtWidgets import QWidget

    page = user.find("highwallViews").widget(0)
    plot = next(each for each in (page, *page.findChildren(QWidget)) if type(each).__name__ == "Plot")
    before = _ground_on_show(plot.canvas) if plot.canvas else b""
    study, found, ticks, repaints = user.study, {}, [], []
    signals = [layer.repaintRequested for layer in user.project.mapLayersByName("Sections")]
    signal = signals[0] if signals else user.project.layersAdded
    connection = signal.connect(lambda *_: repaints.append(True))

    def tick() -> None:
        ticks.append(time.perf_counter())
        if "profile" not in found and plot.canvas and _ground_on_show(plot.canvas) not in (b"", before):
            found["profile"] = ticks[-1] - ticks[0]
        if "dock" not in found and len(study.sections) == count:
            found["dock"] = ticks[-1] - ticks[0]
        if "verdict" not in found and repaints:
            for layer in user.project.mapLayersByName("Sections"):
                if sum(bool(feature["verdict"]) for feature in layer.getFeatures()) == count:
                    found["verdict"] = ticks[-1] - ticks[0]

    user.click(point)
    user.pause(_FINGER)
    timer = QTimer(interval=10, timeout=tick)
    timer.start()
    ticks.append(time.perf_counter())
    user.click(point, RIGHT)
    user.until(lambda: len(found) == 3 and not study.is_busy)
    user.pause(1.5)
    timer.stop()
    signal.disconnect(connection)
    return {**found, "pause": max(later - earlier for earlier, later in zip(ticks, ticks[1:]))}


def main(iface: Any, values: dict[str, str]) -> list[Click]:
    """Runs inside QGIS."""
    from driver import Driver

    user = Driver(iface, values["folder"])
    if values["sample"]:
        _open_inputs(user, shutil.copytree(values["sample"], Path(values["folder"], "sample")))
    else:
        user.find("highwallOpenSample").trigger()
    user.pause(_AIMING)
    return [_click(user, (3_150_000 + east, 1_280_000 + north), count) for count, (east, north) in enumerate(_WALLS, 1)]


def _medians(rounds: list[list[Click]], measure: str) -> tuple[float, float]:
    """Of the first clicks, and of the later ones."""
    return (
        statistics.median(clicks[0][measure] for clicks in rounds),
        statistics.median(click[measure] for clicks in rounds for click in clicks[1:]),
    )


def report(release: Path | None) -> None:
    """Print the medians, and beside a release the ratios."""
    from desktop import in_desktop

    trees = [ROOT, release] if release else [ROOT]
    sample = release / "resources" / "sample_quarry" if release else ""
    rounds: list[list[list[Click]]] = [[] for _ in trees]
    for _ in range(_ROUNDS):
        for tree, found in zip(trees, rounds):
            with tempfile.TemporaryDirectory() as folder:
                found.append(in_desktop(Path(__file__).resolve(), Path(folder), tree=tree, sample=sample))
    print(f"\nA click on the sample quarry{' of the release' * bool(release)}, with default settings")
    print(f"{'':50}{'Now':>8}" + f"{'Release':>9}{'Ratio':>7}" * bool(release))
    for measure, title in _MEASURES.items():
        for which, now, *then in zip(("first click", "later clicks"), *(_medians(each, measure) for each in rounds)):
            print(f"{f'{title}, {which}':50}{now:8.2f}" + "".join(f"{each:9.2f}{now / each:7.2f}" for each in then))


if __name__ == "__main__":
    report(Path(sys.argv[1]).resolve() / "highwall" if len(sys.argv) > 1 else None)
