"""An algorithm for each of the engine's jobs."""

from __future__ import annotations

from functools import partial
from tempfile import TemporaryDirectory
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterDestination,
    QgsProcessingUtils,
    QgsRasterLayer,
)

from ..engine.jobs.catalogue import JOBS
from ..engine.jobs.job import Job, Outcome, Request
from ..engine.results.geotiff import check_geotiff
from ..engine.results.styles import has_style
from .algorithm import Algorithm, Parameters, Sink, checkpoint_of, progress_of
from .coloured_cloud import load_cloud
from .labels import tr
from .loading import after_loading, colour_shares
from .ogr_files import sheet_of_file
from .own_layers import mark
from .parameters import FIGURE_FILTER, input_parameters, setting_parameter, subject_parameters
from .workers import qgis_mapper
from .writing import write_geotiff


class JobAlgorithm(Algorithm):
    """Takes its parameters, its work and its outputs from ``JOB``."""

    JOB: Job

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        job = self.JOB
        subject = subject_parameters(job.subject) if job.subject else []
        options = {each.name: job.parameter_of(each) for each in job.options}
        self.add_all(
            [
                *subject,
                *input_parameters(job.required, job.optional),
                *(setting_parameter(each, job.parameter_of(each)) for each in (*job.options, *job.shown_settings())),
            ],
            [*(each.name() for each in subject), *(options.get(name, name) for name in job.first)],
        )
        for layer in job.layers:
            self.add_sink(job.parameter_of(layer), layer.title, layer)
        if job.raster:
            raster = QgsProcessingParameterRasterDestination(job.raster_name.upper(), tr(job.raster.title))
            self.add(raster, job.raster.help)
        if job.figure:
            figure = QgsProcessingParameterFileDestination(
                "FIGURE", tr(job.figure), FIGURE_FILTER, optional=True, createByDefault=False
            )
            self.add(figure, "A figure.")
        if job.cloud:
            cloud = QgsProcessingParameterFileDestination("COLOURED", tr(job.cloud), "LAS (*.las)", optional=True)
            self.add(cloud, "A point cloud, for the 3D view.")
        for name, label in job.numbers.items():
            self.addOutput(QgsProcessingOutputNumber(name.upper(), tr(label)))

    def read_layers(self, parameters: Parameters, context: QgsProcessingContext) -> dict[str, Any]:
        self._map_crs = context.project().crs().toWkt() if context.project() else ""
        layers, subject = super().read_layers(parameters, context), self.JOB.subject
        # One that goes by the name of a slot has been read as that.
        if subject and subject.kind == "layer" and subject.name not in layers:
            given = [name for name in subject.parameters if self.is_given(parameters, name)]
            sheets = tuple(self.sheet(name, subject.name, parameters, context) for name in given)
            layers[subject.name] = sheets if subject.is_several else sheets[0]
        elif subject and subject.kind == "survey":
            from .surveys import survey_of_parameter

            given = [name for name in subject.parameters if self.is_given(parameters, name)]
            layers[subject.name] = tuple(survey_of_parameter(self, name, parameters, context) for name in given)
        return layers

    def check_output(self, path: str) -> None:
        self.JOB.check_output(path)

    def is_own_value(self, name: str, value: Any, context: QgsProcessingContext) -> bool:
        subject = self.JOB.subject
        if subject and subject.kind == "survey" and name in subject.parameters:
            from .surveys import is_scan

            if is_scan(value, context):
                return True
        return super().is_own_value(name, value, context)

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        workers = qgis_mapper(self.JOB.shared_as_lines or 0, checkpoint_of(feedback), feedback.pushInfo)
        with TemporaryDirectory(dir=QgsProcessingUtils.tempFolder()) as self._folder, workers as self._mapper:
            return self._outputs(parameters, context, feedback)

    def _outputs(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        job = self.JOB
        # Reading a destination also has Processing load it, so it is read only where a raster is made.
        raster = partial(self.parameterAsOutputLayer, parameters, job.raster_name.upper(), context)
        path = "" if job.layers else raster()
        if not job.layers:  # its only output, so a bad name is refused before the work
            check_geotiff(path, self.layer_sources())
        cloud = job.cloud and self.parameterAsFileOutput(parameters, "COLOURED", context)
        if cloud:
            from ..engine.scans.las_writer import check_las

            check_las(cloud, self.layer_sources())
        outcome = job.outcome(self._request(parameters, context, feedback))

        outputs: Parameters = {}
        if job.raster and outcome.image is not None:
            path = path or raster()
            check_geotiff(path, ())
            write_geotiff(path, outcome.image, feedback)
            after_loading(context, path, partial(_settle_raster, job))
            outputs[job.raster_name.upper()] = path
        figure = job.figure and self.parameterAsFileOutput(parameters, "FIGURE", context)
        if figure and outcome.figure is not None:
            from ..engine.figures.canvas import save_figure

            save_figure(outcome.figure(), figure)
            outputs["FIGURE"] = figure
        if cloud and outcome.cloud is not None:
            outcome.cloud(cloud)
            load_cloud(context, feedback, cloud, tr(job.cloud))
            outputs["COLOURED"] = cloud
        for line in filter(None, outcome.lines):
            feedback.pushInfo(line)
        return {**outputs, **self._tables_and_numbers(outcome)}

    def _request(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Request:
        job, subject = self.JOB, self.JOB.subject
        given = {each.name: self.value_of(each, parameters, context, job.parameter_of(each)) for each in job.options}
        inputs = dict(self.layers)
        options = job.values(given)
        if subject and subject.kind == "survey":
            surveys = self._surveys(subject.name, options, feedback)
            inputs[subject.name] = surveys if subject.is_several else surveys[0]
        elif subject and subject.kind != "layer":
            names = [name for name in subject.parameters if self.is_given(parameters, name)]
            paths = [self.parameterAsFile(parameters, name, context) for name in names]
            files = tuple(path if subject.kind == "path" else sheet_of_file(path, subject.name) for path in paths)
            inputs[subject.name] = files if subject.is_several else files[0]
        return Request(
            inputs, self.settings, options, checkpoint_of(feedback), progress_of(feedback), self._map_crs, self._mapper
        )

    def _surveys(self, role: str, options: Parameters, feedback: QgsProcessingFeedback) -> tuple[Any, ...]:
        from ..engine.scans.opening import names_columns
        from .pdal import Converter
        from .surveys import SurveyFile

        converter = Converter(self._folder, checkpoint_of(feedback))
        prefers_table = names_columns(options, self.settings.columns)
        return tuple(
            each.read(converter, prefers_table) if isinstance(each, SurveyFile) else each for each in self.layers[role]
        )

    def _tables_and_numbers(self, outcome: Outcome) -> Parameters:
        job, content = self.JOB, outcome.content or {}
        outputs: Parameters = {name.upper(): content.get(name) for name in job.numbers}
        for layer in job.layers:
            outputs[job.parameter_of(layer)] = Sink(layer, outcome.tables[layer.name], outcome.crs, has_style(layer))
        return outputs


def _settle_raster(job: Job, layer: QgsRasterLayer) -> None:
    mark(layer, job.command)
    if job.raster and job.raster.colours:
        colour_shares(layer, job.raster.colours)


def algorithm_of(job: Job) -> type[JobAlgorithm]:
    """A class of its own, since Processing makes a new instance for each run."""
    names = {"JOB": job, "ID": job.algorithm, "TITLE": job.title, "GROUP": job.group, "HELP": job.help}
    return type(job.algorithm, (JobAlgorithm,), names)


JOB_ALGORITHMS = tuple(algorithm_of(job) for job in JOBS)
