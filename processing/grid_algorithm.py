"""``highwall:gridsurvey``."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterString,
)

from ..engine.errors import InputError
from ..engine.jobs.survey_dem import HELP, ZERO_HEIGHTS, survey_dem
from .algorithm import Algorithm, Parameters
from .labels import tr
from .parameters import choice_parameter
from .sources import sheet_of_parameter
from .writing import write_geotiff

_SURVEYS = {"INPUT": "Points or contours", "MORE": "More points or lines"}


class GridSurvey(Algorithm):
    ID, TITLE, GROUP = "gridsurvey", "DEM from points or contours", "Import"
    HELP = (
        "Makes a DEM from survey points, contours, or crest and toe lines, by flat triangles between them. Heights "
        "come from the shapes' Z, or from a field. A table needs x, y and z.\n"
        "The DEM knows only what was surveyed: a crest that falls between points or contours is cut off, and the face "
        "is then too flat. Add the crest and toe lines where you have them."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        for name, label in _SURVEYS.items():
            kinds = [QgsProcessing.SourceType.TypeVector]
            self.add(
                QgsProcessingParameterFeatureSource(name, tr(label), kinds, optional=name != "INPUT"), HELP["survey"]
            )
        self.add(QgsProcessingParameterString("FIELD", tr("Field of heights"), optional=True), HELP["field"])
        for name, label in (("cell", "Cell size"), ("longest_side", "Longest side of a triangle")):
            kind = QgsProcessingParameterNumber.Type.Double
            self.add(QgsProcessingParameterNumber(name.upper(), tr(label), kind, None, True, 0), HELP[name])
        self.add(choice_parameter("ZERO_HEIGHTS", "Heights of exactly 0", ZERO_HEIGHTS, None), HELP["zero_heights"])
        self.add_settings(("crs", "z_unit"), basic=("crs", "z_unit"))
        for name in ("crs", "z_unit"):
            self.parameterDefinition(name.upper()).setHelp(tr(HELP[name]))
        self.add(QgsProcessingParameterRasterDestination("OUTPUT", tr("DEM")), "A GeoTIFF.")

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        super().prepareAlgorithm(parameters, context, feedback)
        try:
            given = [name for name in _SURVEYS if self.is_given(parameters, name)]
            self.layers = {name: sheet_of_parameter(self, name, parameters, context, "survey") for name in given}
        except InputError as error:
            self._refusal = error
        return True

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        def given(name: str, read: Any) -> Any:
            return read(parameters, name, context) if self.is_given(parameters, name) else None

        output = self.parameterAsOutputLayer(parameters, "OUTPUT", context)
        notes = survey_dem(
            list(self.layers.values()),
            output,
            lambda image: write_geotiff(output, image, feedback),
            crs=self.settings.crs,
            z_unit=self.settings.z_unit,
            field=given("FIELD", self.parameterAsString),
            zero_heights=given("ZERO_HEIGHTS", self.parameterAsString),
            cell=given("CELL", self.parameterAsDouble),
            longest_side=given("LONGEST_SIDE", self.parameterAsDouble),
        )
        for note in notes:
            feedback.pushInfo(note)
        return {"OUTPUT": output}
