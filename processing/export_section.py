"""``highwall:exportsection``."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
)

from ..engine.errors import InputError
from ..engine.report.export import export_stored
from ..engine.results.geopackage import check_results
from ..engine.results.schema import SECTIONS
from ..engine.settings.settings import LOAD_CASES, SCALES
from .algorithm import Algorithm, Parameters
from .labels import tr
from .parameters import FIGURE_FILTER, choice_parameter
from .results_file import ResultsFile


def _worst_section(results: str) -> str:
    check_results(results)
    rows = [row for row in ResultsFile(results).rows(SECTIONS) if row["fos"] is not None and row["required"]]
    if not rows:
        raise InputError(f"{results}: no section has a factor of safety; name the one to export.")
    return str(min(rows, key=lambda row: (row["verdict"] != "fail", row["fos"] / row["required"]))["name"])


class ExportSection(Algorithm):
    ID, TITLE, GROUP = "exportsection", "Export section", "Results"
    HELP = (
        "Takes one section out of a results file. A figure shows the section with its mechanisms, stereonet and rose. "
        "A .json file is for the command highwall solve, which repeats "
        "the rock-mass check and lists its slices. DXF and "
        "CSV hold the ground, materials, water and critical surface, for checking in Slide2 or GALENA."
    )

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        self.add(
            QgsProcessingParameterFile("RESULTS", tr("Results"), extension="gpkg"), "The GeoPackage from Analyse pit."
        )
        self.add(
            QgsProcessingParameterString("SECTION", tr("Section"), optional=True),
            "Its name, such as A-A'. Default: the one with the least factor of safety for what is required of it.",
        )
        self.add(choice_parameter("SCALE", "Scale", SCALES, "overall"), "Whose search limits and surface to take.")
        self.add(choice_parameter("LOAD_CASE", "Load case", LOAD_CASES, "static"), "Whose loads to take.")
        formats = f"{FIGURE_FILTER};;Section file (*.json);;DXF (*.dxf);;CSV (*.csv)"
        self.add(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Exported section"), formats),
            "Its ending sets the format.",
        )

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        results, section, scale, load_case = (
            self.parameterAsString(parameters, name, context) for name in ("RESULTS", "SECTION", "SCALE", "LOAD_CASE")
        )
        output = self.parameterAsFileOutput(parameters, "OUTPUT", context)
        if not section:
            section = _worst_section(results)
            feedback.pushInfo(tr("No section is named, so the worst is taken: {}.").format(section))
        feedback.pushInfo(export_stored(results, section, output, scale, load_case))
        return {"OUTPUT": output}
