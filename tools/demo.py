"""Run the sample quarry through the Processing toolbox, and leave its results, map, report and a QGIS project."""

from __future__ import annotations

import shutil
import sys
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback, QgsProject, QgsReferencedRectangle

import highwall
from highwall.engine.sample import SAMPLE_FOLDER
from highwall.processing.loading import load_results
from highwall.processing.sample_project import add_sample_layers


class _Printed(QgsProcessingFeedback):
    def pushInfo(self, text: str) -> None:
        print(text)

    def reportError(self, text: str, fatal: bool = False) -> None:
        print(text, file=sys.stderr)


def run(project: QgsProject, algorithm: str, parameters: dict[str, object]) -> None:
    context, feedback = QgsProcessingContext(), _Printed()
    context.setProject(project)
    if not QgsApplication.processingRegistry().createAlgorithmById(algorithm).run(parameters, context, feedback)[1]:
        raise SystemExit(f"{algorithm} failed")


def demo(folder: Path) -> None:
    for earlier in folder.glob("survey_map_layers*"):
        shutil.rmtree(earlier)
    shutil.copytree(SAMPLE_FOLDER, folder, dirs_exist_ok=True)
    project, results = QgsProject.instance(), str(folder / "results.gpkg")
    layers = add_sample_layers(project, folder)
    run(
        project,
        "highwall:analysepit",
        {
            **{name.upper(): layer for name, layer in layers.items()},
            "REMEDIES": True,
            "RUNOUT": True,
            "LOAD": False,
            "OUTPUT": results,
        },
    )
    load_results(project, results)
    titles = {
        "SITE": "Sample quarry (invented)",
        "LOCATION": "Fremont County, Colorado",
        "RESULTS": results,
        "DEM": layers["dem"],
    }
    run(project, "highwall:surveymap", {**titles, "OUTPUT": str(folder / "survey_map.pdf")})
    run(
        project,
        "highwall:report",
        {**titles, "OUTPUT": str(folder / "report.pdf"), "SPREADSHEET": str(folder / "tables.xlsx")},
    )
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(layers["dem"].extent(), project.crs()))
    project.write(str(folder / "sample_quarry.qgz"))
    project.clear()
    print(f"Wrote {folder / 'survey_map.pdf'} and {folder / 'report.pdf'}")
    print(f"Open the project with: qgis {folder / 'sample_quarry.qgz'}")


if __name__ == "__main__":
    application = QgsApplication([], True)
    application.initQgis()
    plugin = highwall.classFactory(None)
    plugin.initProcessing()
    demo(Path(sys.argv[1]).resolve())
    plugin.unload()
    application.exitQgis()
