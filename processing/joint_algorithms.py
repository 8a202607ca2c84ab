"""``highwall:jointsets`` and ``highwall:kinematicmap``."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsColorRampShader,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor

from ..engine.checks.exposure_map import NODATA, ExposureMap
from ..engine.joints.kinematics import MODES
from ..engine.results.geotiff import Image, check_geotiff
from ..engine.results.schema import JOINT_SETS
from ..engine.results.set_rows import set_rows
from ..engine.settings.settings import JOINT_OPTIONS, TERRAIN_OPTIONS
from ..engine.site.site import domain_numbers, sets_by_domain, true_joints
from ..engine.site.zones import read_domains
from ..engine.terrain.coordinates import MapSystem
from .algorithm import Algorithm, Parameters, Sink
from .labels import tr
from .loading import after_loading
from .writing import write_geotiff

FIGURE_FILTER = "PNG (*.png);;PDF (*.pdf);;SVG (*.svg)"


class FindJointSets(Algorithm):
    ID, TITLE, GROUP = "jointsets", "Find joint sets", "Joints"
    HELP = (
        "Takes the mapped set names or finds the sets, and gives each "
        "one's mean plane, Fisher K, confidence cone, spacing "
        "and length: at each station, in each domain and over the site. "
        "The layer shows them as strike-and-dip symbols.\n"
        "Joints with a scanline_trend are weighted for the scanline's bias. A table with bare x and y takes the CRS "
        "given here, or that of the domains, or the project's."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_inputs(required=("joints",), optional=("domains",))
        self.add_settings((*JOINT_OPTIONS, "crs"), basic=JOINT_OPTIONS)
        self.parameterDefinition("CRS").setDescription(tr("CRS of the output, and of bare x and y"))
        self.add_sink("OUTPUT", "Joint sets", JOINT_SETS)
        self.add(
            QgsProcessingParameterFileDestination(
                "FIGURE", tr("Stereonet and rose"), FIGURE_FILTER, optional=True, createByDefault=False
            ),
            "A figure of all the joints.",
        )

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._project_crs = context.project().crs().toWkt() if context.project() else None
        return super().prepareAlgorithm(parameters, context, feedback)

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        joints, areas = self.layers["joints"], self.layers.get("domains")
        system = MapSystem(self.settings.crs or joints.crs or (areas and areas.crs) or self._project_crs)
        survey, notes = true_joints(joints, system, self.settings)
        for note in notes:
            feedback.pushInfo(note)
        domains = read_domains(areas, system) if areas else []
        numbers = domain_numbers(domains, survey.position)
        survey = sets_by_domain(survey, numbers, self.settings.sets)
        rows = set_rows(survey, numbers, [domain.name for domain in domains], system)
        outputs: Parameters = {"OUTPUT": Sink(JOINT_SETS, rows, system.wkt)}
        figure = self.parameterAsFileOutput(parameters, "FIGURE", context)
        if figure:
            from ..engine.figures.canvas import save_figure
            from ..engine.figures.stereonet import joints_figure

            save_figure(joints_figure(survey), figure)
            outputs["FIGURE"] = figure
        return outputs


class KinematicMap(Algorithm):
    ID, TITLE, GROUP = "kinematicmap", "Kinematic map", "Joints"
    HELP = (
        "For each cell of the DEM, the share of the joints or their "
        "intersections that could move out of a face with that "
        "cell's slope and aspect. The four bands are plane sliding, "
        "wedges, flexural toppling and direct toppling, from "
        "0 to 1. It shows where to look; it is not a factor of safety."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_inputs(required=("dem", "joints"), optional=("materials", "domains"))
        friction = QgsProcessingParameterNumber(
            "FRICTION", tr("Joint friction angle"), QgsProcessingParameterNumber.Type.Double, None, True, 0, 89
        )
        self.add(friction, "For joints that have none. Default: the materials' joint_friction_angle.")
        self.add_settings((*JOINT_OPTIONS, *TERRAIN_OPTIONS, "lateral_limit"))
        self.add(
            QgsProcessingParameterRasterDestination("OUTPUT", tr("Kinematic map")),
            "A GeoTIFF with a band for each mode.",
        )

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        output = self.parameterAsOutputLayer(parameters, "OUTPUT", context)
        check_geotiff(output, [each.source for each in self.layers.values()])
        site = self.site(feedback, needs_strengths=False)
        friction = (
            self.parameterAsDouble(parameters, "FRICTION", context) if self.is_given(parameters, "FRICTION") else None
        )
        windows, dem = ExposureMap(site, friction), site.inputs.dem
        image = Image(dem.columns, dem.rows, dem.transform, site.system.wkt, MODES, NODATA, windows)
        write_geotiff(output, image, feedback)
        after_loading(context, output, _colour_exposure)
        return {"OUTPUT": output}


def _colour_exposure(layer: QgsRasterLayer) -> None:
    """Plane sliding, clear where nothing is critical. The user picks another band in the symbology."""
    stops = ((0.0, "#00FFF2B0"), (0.01, "#FFF2B0"), (0.1, "#E69F00"), (0.2, "#D55E00"), (0.4, "#5C1A00"))
    ramp = QgsColorRampShader(0, stops[-1][0])
    ramp.setColorRampItemList(
        [QgsColorRampShader.ColorRampItem(share, QColor(colour), f"{share:.0%}") for share, colour in stops]
    )
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(0)
    renderer.setClassificationMax(stops[-1][0])
    layer.setRenderer(renderer)
