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
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
    QgsProject,
)

from ...engine.document.exhibit import LAYERS, PAPERS, TITLE_FIELDS, Exhibit, PrintOptions
from ...engine.document.own_text import THEMES, joined_texts
from ...engine.document.parts import printable
from ...engine.errors import InputError
from ...engine.files import replacing
from ...engine.whole_files import require_whole
from ..algorithm import Algorithm, Parameters, checkpoint_of
from ..labels import tr
from ..parameters import choice_parameter
from ..results_file import ResultsFile
from ..spreadsheet import SHEETS, write_spreadsheet
from .kept_text import TEXT_FILE, keep, kept, stored_titles, text_of_file
from .survey_map import SurveyMap

__all__ = ["PrintReport", "PrintSurveyMap", "stored_titles"]

#: Of the map in the editable report.
_MAP_DPI = 200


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
            self.add_kept(
                QgsProcessingParameterString(name.upper(), tr(label), optional=True),
                "For the title block.",
                basic=name == "site",
            )
        self.add(choice_parameter("PAPER", "Paper", papers, None), f"Default: {default}.", basic=False)
        self.add(
            choice_parameter("UNITS", "Units", ("feet", "metres"), None),
            "Feet gives US customary units throughout, and metres SI. Default: those of the results.",
            basic=False,
        )

    def add_kept(self, parameter: QgsProcessingParameterDefinition, text: str, basic: bool) -> None:
        """Add a parameter that the dialog fills from the project."""
        if last := kept(QgsProject.instance(), parameter.name().lower()):
            parameter.setGuiDefaultValueOverride(last)
        self.add(parameter, f"{text} It is kept with the project.", basic)

    def kept_text(self, name: str, parameters: Parameters, context: QgsProcessingContext) -> str:
        """What was given, which the project then keeps; or where the parameter was left out, what it kept."""
        if name.upper() in parameters:
            text = printable(self.parameterAsString(parameters, name.upper(), context)).strip()
            keep(context.project(), name, text)
            return text
        return kept(context.project(), name)

    def own_texts(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, str]:
        return {}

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
        titles = {name: self.kept_text(name, parameters, context) for name in TITLE_FIELDS}
        paper, units = (self.parameterAsString(parameters, name, context) or None for name in ("PAPER", "UNITS"))
        options = PrintOptions(titles, paper, units, self.own_texts(parameters, context, feedback))
        results = ResultsFile(self.parameterAsFile(parameters, "RESULTS", context))
        tables = {layer.name: results.rows(layer) for layer in LAYERS}
        exhibit = Exhibit(results.path, tables, results.crs(), self.layers["dem"], options)
        if exhibit.dem_warning:
            feedback.pushWarning(exhibit.dem_warning)
        return exhibit


class PrintSurveyMap(_Printed):
    """The survey map as a PDF or a PNG, and as a layout that can be edited."""

    ID, TITLE = "surveymap", "Highwall survey map"
    HELP = (
        "Prints the numbered findings and their key over the pit's contours, permit boundary, sections and field data, "
        "at a round scale, as a georeferenced PDF or a PNG. The results and the DEM are all that it needs.\n"
        "To edit the map, open its layout under Project > Layouts, or "
        "save it as a project of its own. The layout's layers "
        "are kept in a folder beside the output."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        self.add_common(list(PAPERS), "tabloid for feet, A3 for metres")
        self.add(
            QgsProcessingParameterBoolean("LOAD", tr("Add the layout to the project"), True),
            "With its layers, in a closed group.",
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
    """The stability report as a PDF and as a document to edit, and its tables as a spreadsheet."""

    ID, TITLE = "report", "Stability report"
    HELP = (
        "Writes a report to sign and file: a summary of the findings with their map, your own text on the site, the "
        "data, assumptions and criteria, the findings wall by wall, recommendations and conclusions, and then a sheet "
        "for each section and the methods. Every number is read from the results; nothing is recomputed.\n"
        "Give your text in a file, or type it under the advanced parameters. A part with no text is marked for you to "
        "write. The editable document has the same content, for Word or LibreOffice."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        self.add_common(["letter", "A4"], "letter for feet, A4 for metres")
        formats = "Text (*.txt *.md *.markdown);;All files (*.*)"
        self.add_kept(
            QgsProcessingParameterFile(
                TEXT_FILE.upper(), tr("Your text, from a file"), optional=True, fileFilter=formats
            ),
            "Plain text or Markdown, under the headings Site, Geology, Water, Method of working and Conclusions.",
            basic=True,
        )
        for name, theme in THEMES.items():
            label = tr("Your text: {}").format(tr(theme.title).lower())
            parameter = QgsProcessingParameterString(name.upper(), label, multiLine=True, optional=True)
            self.add_kept(parameter, f"On {theme.covers}.", basic=False)
        self.add_destination("OUTPUT", "Report", "PDF (*.pdf)", "A PDF.")
        self.add_destination(
            "SPREADSHEET", "Tables", "Excel (*.xlsx)", "The result tables, one to a sheet.", optional=True
        )
        self.add_destination(
            "DOCUMENT",
            "Editable report",
            "OpenDocument text (*.odt)",
            "The same report, for Word or LibreOffice.",
            optional=True,
        )

    def own_texts(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, str]:
        typed = {name: self.kept_text(name, parameters, context) for name in THEMES}
        source = kept(context.project(), TEXT_FILE)
        if TEXT_FILE.upper() in parameters:
            source = self.parameterAsFile(parameters, TEXT_FILE.upper(), context)
        return joined_texts(typed, text_of_file(context.project(), source, feedback))

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        from ...engine.document.odt import write_odt
        from ...engine.document.report import report_of
        from .pages import Pages

        def progress(share: float) -> None:
            checkpoint_of(feedback)()
            feedback.setProgress(100 * share)

        output = self.destination("OUTPUT", (".pdf",), parameters, context)
        spreadsheet = self.destination("SPREADSHEET", (".xlsx",), parameters, context)
        editable = self.destination("DOCUMENT", (".odt",), parameters, context)
        exhibit = self.exhibit(parameters, context, feedback)
        project = QgsProject()
        paper = exhibit.paper or ("letter" if exhibit.feet else "A4")
        long_side, short_side = PAPERS[paper]
        # No output takes the place of an earlier one until all have been written.
        with ExitStack() as stack:
            scratch = stack.enter_context(replacing(output))
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            with closing(SurveyMap(exhibit, project, folder, paper)) as made:
                document = report_of(exhibit, made.terrain, (short_side, long_side), lambda done: progress(0.8 * done))
                pages = Pages(str(scratch), document)
                pages.write(made.layout, lambda done: progress(0.8 + 0.2 * done))
                require_whole(scratch)
                if editable:
                    draft = stack.enter_context(replacing(editable))
                    write_odt(draft, document, made.picture(_MAP_DPI), pages.numbers)
            if spreadsheet:
                tables = {**exhibit.tables, "findings": exhibit.findings}
                tables |= {
                    each.name: ResultsFile(exhibit.path).rows(each) for each in SHEETS if each.name not in tables
                }
                write_spreadsheet(spreadsheet, tables)
        return {"OUTPUT": output, "SPREADSHEET": spreadsheet or None, "DOCUMENT": editable or None}
