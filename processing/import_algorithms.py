"""``highwall:importjoints`` and ``highwall:importlab``."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFile,
    QgsProcessingParameterString,
)

from ..engine.results.imported import JOINTS, LEFT_OUT, SAMPLES, Imported, import_joints, import_samples
from ..engine.results.layer import Layer
from ..engine.site.meanings import corrected_inputs
from ..engine.tables.sheet import Sheet
from .algorithm import Algorithm, Parameters, Sink
from .labels import tr
from .ogr_files import sheet_of_file
from .parameters import picking, setting_parameters, with_help


class _Import(Algorithm):
    LAYER: Layer
    OPTIONS: tuple[str, ...] = ("crs",)

    def read(self, sheet: Sheet) -> Imported:
        raise NotImplementedError

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        sheet = picking(QgsProcessingParameterFile("INPUT", tr("Sheet")), self.LAYER.name)
        own = [
            with_help(sheet, "A text table, a workbook or another file of rows."),
            with_help(
                QgsProcessingParameterString("SHEET", tr("Worksheet or layer"), optional=True),
                "Needed only where several in the file could be meant.",
            ),
            with_help(
                QgsProcessingParameterString("ENCODING", tr("Encoding"), optional=True),
                "Of a text file that is not Unicode, such as cp1250. Default: Windows-1252.",
            ),
        ]
        self.add_all([*own, *setting_parameters((*self.OPTIONS, "columns"))], ("input", "sheet", *self.OPTIONS))
        self.parameterDefinition("CRS").setDescription(tr("CRS of the output, and of bare x and y"))
        self.parameterDefinition("CRS").setHelp(tr("Without one, a pit run takes x and y to be in the DEM's CRS."))
        self.add_sink("OUTPUT", self.LAYER.title, self.LAYER)
        self.add_sink("LEFT_OUT", LEFT_OUT.title, LEFT_OUT)
        left_out = self.parameterDefinition("LEFT_OUT")
        left_out.setFlags(left_out.flags() | left_out.Flag.FlagOptional)
        self.addOutput(QgsProcessingOutputNumber("READ_COUNT", tr("Rows read")))
        self.addOutput(QgsProcessingOutputNumber("LEFT_OUT_COUNT", tr("Rows left out")))
        self.addOutput(QgsProcessingOutputString("NOTES", tr("How the sheet was read")))

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        source = self.parameterAsFile(parameters, "INPUT", context)
        for name, option in (("SHEET", "layername"), ("ENCODING", "encoding")):
            if self.is_given(parameters, name):
                source += f"|{option}={self.parameterAsString(parameters, name, context)}"
        name = self.LAYER.name
        sheets, set_by_hand = corrected_inputs({name: sheet_of_file(source, name)}, self.settings.columns)
        found = self.read(sheets[name])
        found.notes.extend(set_by_hand)
        for note in found.notes:
            feedback.pushInfo(note)
        if found.left_out:
            feedback.pushWarning(tr("{} row(s) were left out.").format(len(found.left_out)))
        outputs = {
            "OUTPUT": Sink(found.layer, found.rows, found.crs, styled=False),
            "READ_COUNT": len(found.rows),
            "LEFT_OUT_COUNT": len(found.left_out),
            "NOTES": "\n".join(found.notes),
        }
        if self.is_given(parameters, "LEFT_OUT"):
            outputs["LEFT_OUT"] = Sink(LEFT_OUT, found.left_out, None, styled=False)
        return outputs


class ImportJoints(_Import):
    ID, TITLE, GROUP = "importjoints", "Import joints", "Import"
    LAYER, OPTIONS = JOINTS, ("convention", "crs")
    HELP = (
        "Makes a layer of joints from a field sheet, in any of the usual notations: dip and dip direction, strike by "
        "the right-hand rule, or quadrants and dip letters. The log says how each column was read.\n"
        "The layer holds dip and dip direction in degrees, cohesion in kPa, JCS in MPa, and spacing and length in "
        "metres. Bearings are not turned, so give Analyse pit the same north and declination as for the sheet."
    )

    def read(self, sheet: Sheet) -> Imported:
        return import_joints(sheet, self.settings.crs, self.settings.convention)


class ImportLab(_Import):
    ID, TITLE, GROUP = "importlab", "Import lab results", "Import"
    LAYER = SAMPLES
    HELP = (
        "Makes a layer of samples for Analyse pit from a lab's table, workbook or AGS4 file. Blank strengths are "
        "worked out from loads and sizes, and an AGS4 sample is placed at its hole. The log says how each column was "
        "read.\n"
        "The layer holds strengths in MPa and unit weight in kN/m3. For point load, triaxial and shear tests, use Lab "
        "results."
    )

    def read(self, sheet: Sheet) -> Imported:
        return import_samples(sheet, self.settings.crs)
