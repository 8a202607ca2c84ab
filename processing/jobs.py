"""An algorithm for each of the engine's jobs."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterDestination,
)

from ..engine.jobs.catalogue import JOBS
from ..engine.jobs.job import Job, Request
from ..engine.results.geotiff import check_geotiff
from ..engine.results.layer import Layer
from ..engine.results.styles import has_style
from .algorithm import Algorithm, Parameters, Sink, checkpoint_of
from .joint_algorithms import FIGURE_FILTER
from .labels import tr
from .writing import write_geotiff


class JobAlgorithm(Algorithm):
    JOB: Job

    def _output_name(self, layer: Layer) -> str:
        return "OUTPUT" if layer is self.JOB.layers[0] else layer.name.upper()

    def initAlgorithm(self, configuration: Any = None) -> None:
        job = self.JOB
        self.add_inputs(job.required, job.optional, basic=len(job.optional) < 5)
        self.add_options(job.options)
        self.add_settings(job.settings)
        for layer in job.layers:
            self.add_sink(self._output_name(layer), layer.title, layer)
        if job.raster:
            self.add(
                QgsProcessingParameterRasterDestination("RASTER", tr(job.raster)), "A GeoTIFF on the DEM's own grid."
            )
        if job.figure:
            figure = QgsProcessingParameterFileDestination("FIGURE", tr(job.figure), FIGURE_FILTER, None, True, False)
            self.add(figure, "A figure.")

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        job, outputs = self.JOB, {}
        options = job.values(self.option_values(job.options, parameters, context))
        outcome = job.run(
            Request(
                self.layers,
                self.settings,
                options,
                checkpoint_of(feedback),
                lambda done, total: feedback.setProgress(100 * done / total),
            )
        )
        if outcome.image is not None:
            outputs["RASTER"] = self.parameterAsOutputLayer(parameters, "RASTER", context)
            check_geotiff(outputs["RASTER"], ())
            write_geotiff(outputs["RASTER"], outcome.image, feedback)
        figure = job.figure and self.parameterAsFileOutput(parameters, "FIGURE", context)
        if figure and outcome.figure is not None:
            from ..engine.figures.canvas import save_figure

            save_figure(outcome.figure(), figure)
            outputs["FIGURE"] = figure
        for line in outcome.lines:
            feedback.pushInfo(line)
        for layer in job.layers:
            outputs[self._output_name(layer)] = Sink(
                layer, outcome.tables[layer.name], outcome.crs, styled=has_style(layer)
            )
        return outputs


JOB_ALGORITHMS: tuple[Any, ...] = tuple(
    type(
        job.algorithm,
        (JobAlgorithm,),
        {"JOB": job, "ID": job.algorithm, "TITLE": job.title, "GROUP": job.group, "HELP": job.help},
    )
    for job in JOBS
)
