"""``highwall:labresults``."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
)

from ..engine.materials.lab_summary import fit_in_words, lab_summary
from ..engine.results.schema import LAB_STATISTICS, LAB_TESTS
from ..engine.tables.lab_sheet import read_lab
from .algorithm import Algorithm, Parameters, Sink
from .labels import tr
from .ogr_files import sheet_of_file

_NUMBERS = {"ucs_median": "Median UCS (MPa)", "sigma_ci": "Fitted sigma_ci (MPa)", "mi": "Fitted mi"}


class LabResults(Algorithm):
    ID, TITLE, GROUP = "labresults", "Lab results", "Rock"
    HELP = (
        "Reads a lab's table, spreadsheet or AGS4 file. It works out UCS, "
        "Brazilian strength and point load index from loads "
        "and sizes, gives statistics by site and material with structural "
        "failures marked, and fits envelopes to triaxial "
        "and shear tests. The fits and their warnings are in the log. Stresses are MPa."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add(QgsProcessingParameterFile("INPUT", tr("Lab sheet")), "A table, a spreadsheet or an AGS4 file.")
        pieces = QgsProcessingParameterNumber(
            "PIECES_SIGMA_CI",
            tr("sigma_ci of broken rock's pieces (MPa)"),
            QgsProcessingParameterNumber.Type.Double,
            None,
            True,
            0,
            600,
        )
        self.add(pieces, "With it, m and s are fitted to tests on broken rock.")
        self.add_sink("OUTPUT", "Tests", LAB_TESTS)
        self.add_sink("STATISTICS", "Statistics", LAB_STATISTICS)
        for name, label in _NUMBERS.items():
            self.addOutput(QgsProcessingOutputNumber(name.upper(), tr(label)))

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        path = self.parameterAsFile(parameters, "INPUT", context)
        given = self.is_given(parameters, "PIECES_SIGMA_CI")
        summary = lab_summary(
            read_lab(sheet_of_file(path, "samples")),
            self.parameterAsDouble(parameters, "PIECES_SIGMA_CI", context) if given else None,
        )
        for line in (*map(fit_in_words, summary["fits"]), *summary["notes"]):
            feedback.pushInfo(line)
        return {
            "OUTPUT": Sink(LAB_TESTS, summary["tests"], None, styled=False),
            "STATISTICS": Sink(LAB_STATISTICS, summary["statistics"], None, styled=False),
            **{name.upper(): summary.get(name) for name in _NUMBERS},
        }
