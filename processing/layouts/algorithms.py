"""``highwall:surveymap`` and ``highwall:report``."""

from __future__ import annotations

import itertools
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsPrintLayout,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
    QgsProject,
)

from ...engine.errors import InputError
from ...engine.files import replacing
from ...engine.whole_files import require_whole
from ..algorithm import Algorithm, Parameters, checkpoint_of
from ..labels import tr
from ..parameters import choice_parameter
from ..results_file import ResultsFile
from ..spreadsheet import write_spreadsheet
from .exhibit import PAPERS, TITLE_FIELDS, Exhibit, Options
from .survey_map import SurveyMap


def stored_titles(project: QgsProject) -> dict[str, str]:
    """The title block as last used in a project, as parameters."""
    return {name.upper(): project.readEntry("highwall", name)[0] for name in TITLE_FIELDS}


class _Printed(Algorithm):
    """What the map and the report share. Layouts must be made on the main thread."""

    GROUP = "Results"

    def flags(self) -> QgsProcessingAlgorithm.Flags:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def add_common(self, papers: list[str], default: str) -> None:
        self.add(
            QgsProcessingParameterFile("RESULTS", tr("Results"), extension="gpkg"),
            "The GeoPackage from Analyse pit or the dock.",
        )
        self.add_inputs(required=("dem",), optional=())
        for name, label in TITLE_FIELDS.items():
            self.add(QgsProcessingParameterString(name.upper(), tr(label), optional=True), "For the title block.")
        self.add(choice_parameter("PAPER", "Paper", papers, None), f"Default: {default}.")
        self.add(
            choice_parameter("UNITS", "Units on the map", ("feet", "metres"), None), "Default: those of the results."
        )

    def add_destination(self, name: str, label: str, formats: str, text: str, optional: bool = False) -> None:
        self.add(
            QgsProcessingParameterFileDestination(
                name, tr(label), formats, optional=optional, createByDefault=not optional
            ),
            text,
        )

    def destination(
        self, name: str, endings: tuple[str, ...], parameters: Parameters, context: QgsProcessingContext
    ) -> str:
        path = str(self.parameterAsFileOutput(parameters, name, context))
        if (path or name == "OUTPUT") and Path(path).suffix.lower() not in endings:
            raise InputError(f"{path}: give a file name that ends in {' or '.join(endings)}.")
        return path

    def exhibit(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Exhibit:
        text = {
            name: self.parameterAsString(parameters, name.upper(), context).strip()
            for name in (*TITLE_FIELDS, "paper", "units")
        }
        options = Options({name: text[name] for name in TITLE_FIELDS}, text["paper"] or None, text["units"] or None)
        for name, value in options.titles.items():
            if value and context.project() is not None:
                context.project().writeEntry("highwall", name, value)
        results = ResultsFile(self.parameterAsFile(parameters, "RESULTS", context))
        exhibit = Exhibit(results, self.layers["dem"], options)
        if exhibit.dem_warning:
            feedback.pushWarning(exhibit.dem_warning)
        return exhibit


class PrintSurveyMap(_Printed):
    """The survey map as a PDF or a PNG, and as a layout that can be edited."""

    ID, TITLE = "surveymap", "Highwall survey map"
    HELP = (
        "Prints the pit with its contours, permit boundary, samples, "
        "joint sets, sections, verdicts and setback line, at a "
        "round scale, as a georeferenced PDF or a PNG. The results and the DEM are all that it needs.\n"
        "To edit the map, open its layout under Project > Layouts, or "
        "save it as a project of its own. The layout's layers "
        "are kept in a folder beside the output."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        self.add_common(list(PAPERS), "tabloid for feet, A3 for metres")
        self.add(
            QgsProcessingParameterBoolean("LOAD", tr("Add the layout to the project"), True),
            "With its layers, in an unticked group.",
        )
        self.add_destination("OUTPUT", "Map", "PDF (*.pdf);;PNG (*.png)", "A PDF or a PNG.")
        self.add_destination(
            "PROJECT", "Project with the layout", "QGIS project (*.qgz)", "It opens without the plugin.", optional=True
        )

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        output = self.destination("OUTPUT", (".pdf", ".png"), parameters, context)
        saved = self.destination("PROJECT", (".qgz",), parameters, context)
        exhibit = self.exhibit(parameters, context, feedback)
        project = QgsProject()
        load = context.project() is not None and self.parameterAsBoolean(parameters, "LOAD", context)
        with replacing(output) as scratch, ExitStack() as on_failure:
            if load or saved:
                # A new folder each time, since an earlier layout may still read the last one.
                folder = next(each for each in _layer_folders(output) if not each.exists())
            else:
                folder = scratch.parent / "layers"
            on_failure.callback(shutil.rmtree, folder, ignore_errors=True)
            paper = exhibit.paper or ("tabloid" if exhibit.feet else "A3")
            with closing(SurveyMap(exhibit, project, folder, paper)) as made:
                _export(made.layout, scratch)
                if saved:
                    made.save(saved)
                if load:
                    made.copy_into(context.project())
            on_failure.pop_all()
        return {"OUTPUT": output, "PROJECT": saved or None}


def _layer_folders(output: str) -> Iterator[Path]:
    """For map.pdf: map_layers, map_layers_2, map_layers_3 and so on."""
    first = f"{Path(output).with_suffix('')}_layers"
    yield Path(first)
    for number in itertools.count(2):
        yield Path(f"{first}_{number}")


def _export(layout: QgsPrintLayout, path: Path) -> None:
    exporter = QgsLayoutExporter(layout)
    if path.suffix.lower() == ".pdf":
        settings = QgsLayoutExporter.PdfExportSettings()
        settings.dpi = 250
        settings.appendGeoreference = True
        settings.forceVectorOutput = True
        settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
        outcome = exporter.exportToPdf(str(path), settings)
    else:
        picture = QgsLayoutExporter.ImageExportSettings()
        picture.dpi = 150
        outcome = exporter.exportToImage(str(path), picture)
    if outcome != QgsLayoutExporter.ExportResult.Success:
        raise OSError("QGIS could not export the layout")
    require_whole(path)


class PrintReport(_Printed):
    """The stability report as a PDF, and its tables as a spreadsheet."""

    ID, TITLE = "report", "Stability report"
    HELP = (
        "Writes a PDF with searchable text: a summary with the worst "
        "sections first, the map, the inputs and their sources, "
        "lab and joint summaries, the criteria, a sheet for each section, the methods, and a blank block for the "
        "responsible engineer. Every number is read from the results; nothing is recomputed."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        self.add_common(["letter", "A4"], "letter for feet, A4 for metres")
        self.add_destination("OUTPUT", "Report", "PDF (*.pdf)", "A PDF.")
        self.add_destination(
            "SPREADSHEET", "Tables", "Excel (*.xlsx)", "The result tables, one to a sheet.", optional=True
        )

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        from .pages import Pages
        from .report import Report

        def progress(share: float) -> None:
            checkpoint_of(feedback)()
            feedback.setProgress(100 * share)

        output = self.destination("OUTPUT", (".pdf",), parameters, context)
        spreadsheet = self.destination("SPREADSHEET", (".xlsx",), parameters, context)
        exhibit = self.exhibit(parameters, context, feedback)
        project = QgsProject()
        paper = exhibit.paper or ("letter" if exhibit.feet else "A4")
        with replacing(output) as scratch, tempfile.TemporaryDirectory() as folder:
            made = SurveyMap(exhibit, project, Path(folder), paper)
            title = ": ".join(filter(None, ("Highwall stability report", exhibit.titles["site"])))
            long_side, short_side = PAPERS[paper]
            pages = Pages(str(scratch), (short_side, long_side), title)
            try:
                Report(exhibit, made, pages).write(progress)
            finally:
                pages.close()
                made.close()
            require_whole(scratch)
            if spreadsheet:
                write_spreadsheet(spreadsheet, exhibit.tables)
        return {"OUTPUT": output, "SPREADSHEET": spreadsheet or None}
