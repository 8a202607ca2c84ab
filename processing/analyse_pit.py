"""``highwall:analysepit``, and ``highwall:resurvey``, which runs the same checks on a new DEM."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import partial

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
)

from ..engine.errors import InputError
from ..engine.files import refuse_overwriting
from ..engine.jobs.pit import RESURVEY_INPUTS, RESURVEY_SETTINGS, RUN_REQUIRED, check_results_output
from ..engine.report.wording import findings_in_words, run_in_words
from ..engine.results.geopackage import write_results
from ..engine.results.layer import Row
from ..engine.results.rows import Tables
from ..engine.results.schema import LAYERS
from ..engine.run.pit_run import pit_lines, run_pit
from ..engine.run.resurvey import NEEDED, Resurvey
from ..engine.site.lines import Line
from ..engine.site.site import Site
from .algorithm import Algorithm, Parameters, checkpoint_of
from .labels import tr
from .loading import SHOWN, load_on_completion, loaded_layers, refresh, uri_of
from .parameters import input_parameters, setting_parameters, with_help
from .results_file import ResultsFile
from .sources import raster_of_file
from .workers import qgis_mapper
from .writing import write_layer


class AnalysePit(Algorithm):
    ID, TITLE = "analysepit", "Analyse pit"
    HELP = (
        "Checks every wall of a pit for slips through the rock mass, plane sliding, wedges and toppling, at bench, "
        "inter-ramp and overall scale. It also measures the benches and drops rocks on them.\n"
        "It needs a DEM and a materials table with the columns name, model (hoek_brown or mohr_coulomb), unit_weight, "
        "and either ucs, mi, gsi and disturbance or cohesion and friction_angle. Add joint_friction_angle and "
        "joint_cohesion for the joints. Put a unit in brackets after a header, as in ucs (psi).\n"
        "Joints need dip and dip_direction; samples need ucs, and fill blanks in the materials. Without section "
        "lines, sections are placed square to the walls inside the permit boundary.\n"
        "A section fails if any check is below its required factor of safety. It is incomplete if a check lacked data, "
        "as it is with no joints. The Findings layer says what governs each wall and what to do next.\n"
        "Section lines, domains, water and criteria are advanced parameters. Inputs open on the dock's layers.\n"
        "The results replace earlier ones in the output GeoPackage, and leave your own layers in it alone. "
        "A cancelled run goes on where it stopped when it is run again."
    )

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        first = ("dem", "materials", "boundary", "joints", "samples", "faults", "kh", "remedies")
        self.add_run([*input_parameters(RUN_REQUIRED), *setting_parameters()], first)

    def add_run(self, parameters: list[QgsProcessingParameterDefinition], first: tuple[str, ...]) -> None:
        load = QgsProcessingParameterBoolean("LOAD", tr("Add the result layers to the project"), True)
        self.add_all([with_help(load, "They go into a group, with their styles."), *parameters], first)
        self.add(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Results"), "GeoPackage (*.gpkg)"),
            "The GeoPackage of results.",
        )
        for layer in SHOWN:
            self.addOutput(QgsProcessingOutputVectorLayer(f"{layer.name.upper()}_LAYER", tr(layer.title)))
        for verdict in ("fail", "incomplete", "pass"):
            self.addOutput(QgsProcessingOutputNumber(f"{verdict.upper()}_COUNT", tr("Sections: {}").format(verdict)))

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._output, self._written = self.parameterAsFileOutput(parameters, "OUTPUT", context), False
        loaded = loaded_layers(context.project(), self._output) if context.project() else {}
        self._edited = [each.name() for layer in LAYERS for each in loaded.get(layer.name, ()) if each.isEditable()]
        return super().prepareAlgorithm(parameters, context, feedback)

    def analyse(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> tuple[Site, Tables]:
        site = self.site(feedback)
        feedback.setProgressText(tr("Finding the sections"))

        def find_lines() -> list[Line]:
            with qgis_mapper(0, checkpoint_of(feedback), feedback.pushInfo) as mapper:
                return pit_lines(site, checkpoint_of(feedback), mapper=mapper)

        return site, self.run_lines(site, find_lines, feedback)

    def run_lines(self, site: Site, find_lines: Callable[[], list[Line]], feedback: QgsProcessingFeedback) -> Tables:
        def on_line(done: int, sections: list[Row]) -> None:
            for row in sections:
                feedback.pushInfo(f"{row['name']}: {row['verdict']}. {row['summary']}")
            feedback.setProgress(100 * done / len(lines))

        told, lines = len(site.notes), find_lines()
        feedback.setProgressText(tr("Checking {} sections").format(len(lines)))
        checkpoint = checkpoint_of(feedback)
        with qgis_mapper(len(lines), checkpoint, feedback.pushInfo) as mapper:
            tables = run_pit(site, lines, on_line, output=self._output, checkpoint=checkpoint, mapper=mapper)
        for note in site.notes[told:]:
            feedback.pushInfo(note)
        return tables

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        if self._edited:
            raise InputError(
                f"The layer {self._edited[0]} of {self._output} is being edited; save or discard the edits first."
            )
        stamp = check_results_output(self._output, [self.layers["dem"].source] if "dem" in self.layers else [])
        site, tables = self.analyse(parameters, context, feedback)
        checkpoint_of(feedback)()
        for warning in write_results(self._output, tables, partial(write_layer, crs=site.system.wkt), stamp):
            feedback.pushWarning(warning)
        self._written, self._load = True, self.parameterAsBoolean(parameters, "LOAD", context)
        counts = Counter(row["verdict"] for row in tables["sections"])
        for line in (*findings_in_words(tables["findings"]), run_in_words(tables)):
            feedback.pushInfo(line)
        self._results = {
            "OUTPUT": self._output,
            **{f"{layer.name.upper()}_LAYER": uri_of(self._output, layer) for layer in SHOWN},
            **{f"{verdict.upper()}_COUNT": counts[verdict] for verdict in ("fail", "incomplete", "pass")},
        }
        return self._results

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Parameters:
        if not self._written:
            return {}
        if context.project() is not None:
            missing = refresh(context.project(), self._output)
            load_on_completion(context, self._output, missing if self._load else [])
        return self._results


class NewSurvey(AnalysePit):
    ID, TITLE, GROUP = "resurvey", "Compare a new survey", "Results"
    HELP = (
        "Reruns the sections of earlier results on a new DEM, with the "
        "settings, materials, joints and samples that those "
        "results store. Give any of these to replace the stored one. The Changes layer maps how far each crest has "
        "retreated, and each verdict that changed. The new DEM must have the earlier one's CRS and height unit."
    )

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        self.add(
            QgsProcessingParameterFile("RESULTS", tr("Earlier results"), extension="gpkg"),
            "The GeoPackage from Analyse pit.",
        )
        inputs = input_parameters(("dem",), RESURVEY_INPUTS, blank=RESURVEY_INPUTS)
        self.add_run([*inputs, *setting_parameters(RESURVEY_SETTINGS)], ("dem",))
        self.parameterDefinition("DEM").setDescription(tr("DEM of the new survey"))

    def analyse(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> tuple[Site, Tables]:
        earlier = ResultsFile(self.parameterAsFile(parameters, "RESULTS", context))
        refuse_overwriting(self._output, [earlier.path])
        resurvey = Resurvey({layer.name: earlier.rows(layer) for layer in NEEDED}, earlier.crs(), earlier.path)
        rasters = {
            name: tuple(map(raster_of_file, source)) if isinstance(source, list) else raster_of_file(source)
            for name, source in resurvey.rasters(self.layers).items()
        }
        changed = {name: getattr(self.settings, name) for name in RESURVEY_SETTINGS if getattr(self.settings, name)}
        site = resurvey.site({**rasters, **self.layers}, changed)
        tables = self.run_lines(site, lambda: resurvey.lines, feedback)
        resurvey.compare(site, tables)
        return site, tables
