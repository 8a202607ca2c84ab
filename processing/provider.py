"""The Highwall branch of the Processing toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import Algorithm
from .analyse_pit import AnalysePit, NewSurvey
from .export_section import ExportSection
from .import_algorithms import ImportJoints, ImportLab
from .jobs import JOB_ALGORITHMS
from .labels import icon
from .layouts.algorithms import PrintReport, PrintSurveyMap
from .step_algorithms import AttachFieldData, ExtractProfiles, PlaceSections

ALGORITHMS: tuple[type[Algorithm], ...] = (
    AnalysePit,
    ImportJoints,
    ImportLab,
    PlaceSections,
    ExtractProfiles,
    AttachFieldData,
    *JOB_ALGORITHMS,
    PrintSurveyMap,
    PrintReport,
    NewSurvey,
    ExportSection,
)


class HighwallProvider(QgsProcessingProvider):
    """Registers ``ALGORITHMS``."""

    def id(self) -> str:
        return "highwall"

    def name(self) -> str:
        return "Highwall"

    def icon(self) -> QIcon:
        return icon()

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
