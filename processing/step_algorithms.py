"""The steps of a pit run on their own: place sections, extract profiles, attach field data."""

from __future__ import annotations

import statistics
from collections.abc import Iterable, Iterator

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from ..engine.cautions import as_text
from ..engine.jobs.job import Request
from ..engine.results import schema
from ..engine.results.rows import attachment_rows, cut_row, wall_rows
from ..engine.section.field_data import attach
from ..engine.settings.settings import JOINT_OPTIONS, WALL_OPTIONS
from ..engine.site.lines import Cut
from ..engine.site.site import Site
from .algorithm import Algorithm, Parameters, Sink, checkpoint_of, progress_of
from .parameters import input_parameters, setting_parameters

_LINES = ("sections", "boundary")
_MEASURED = schema.SECTIONS.only(
    "name",
    "status",
    "height",
    "overall_angle",
    "face_direction",
    "skew",
    "n_faces",
    "n_gaps",
    "crest_to_boundary",
    "warnings",
)
_ATTACHED = schema.SECTIONS.only("name", "status", "domain", "n_joints", "n_samples", "ucs", "unit_weight", "warnings")


def _cuts(site: Site, feedback: QgsProcessingFeedback) -> Iterator[Cut]:
    request = Request({}, site.settings, {}, checkpoint_of(feedback), progress_of(feedback))
    return request.cuts(site, feedback.pushWarning)


def _measured(cuts: Iterable[Cut], site: Site) -> Sink:
    rows = [_MEASURED.taken_from(cut_row(cut, site)) for cut in cuts]
    return Sink(_MEASURED, rows, site.system.wkt, styled=False)


class PlaceSections(Algorithm):
    ID, TITLE, GROUP = "placesections", "Place sections", "Steps"
    HELP = (
        "Finds the walls inside the permit boundary and places sections square to them, from the floor to well behind "
        "the crest, named in order along the wall. Edit the lines if you wish, then give them to Analyse pit."
    )

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        settings = setting_parameters(("spacing", *WALL_OPTIONS))
        self.add_all([*input_parameters(("dem",), ("boundary",)), *settings], ("dem", "boundary", "spacing"))
        self.add_sink("OUTPUT", "Section lines", _MEASURED)

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        site = self.site(feedback)
        return {"OUTPUT": _measured(_cuts(site, feedback), site)}


class ExtractProfiles(Algorithm):
    ID, TITLE, GROUP = "extractprofiles", "Extract profiles", "Steps"
    HELP = (
        "Cuts the ground under each section line as a 3D line, and finds its toes, crests and faces, the wall's height "
        "and angle, and the way that it truly faces. Short holes in the DEM are bridged and counted. "
        "With no lines, sections are placed as in a pit run."
    )

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        settings = setting_parameters(("spacing", *WALL_OPTIONS))
        self.add_all([*input_parameters(("dem",), _LINES), *settings], ("dem", *_LINES))
        self.add_sink("OUTPUT", "Profiles", schema.PROFILES)
        self.add_sink("BENCHES", "Benches", schema.BENCHES)
        self.add_sink("MEASURED", "Measured sections", _MEASURED)

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        site = self.site(feedback)
        cuts = list(_cuts(site, feedback))
        tables = [wall_rows(cut.name, cut.wall, site) for cut in cuts if cut.wall is not None]
        outputs: Parameters = {"MEASURED": _measured(cuts, site)}
        for name, layer in (("OUTPUT", schema.PROFILES), ("BENCHES", schema.BENCHES)):
            outputs[name] = Sink(layer, [row for each in tables for row in each[layer.name]], site.system.wkt)
        return outputs


class AttachFieldData(Algorithm):
    ID, TITLE, GROUP = "attachfielddata", "Attach field data", "Steps"
    HELP = (
        "Gives each section the joints and samples in its domain, or "
        "else those within reach, and draws a line to each. "
        "The sections that it writes carry the counts, and the median UCS and unit weight of their samples."
    )

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        inputs = input_parameters(("dem",), (*_LINES, "joints", "samples", "stations", "domains"))
        settings = setting_parameters(("spacing", "reach", *WALL_OPTIONS, *JOINT_OPTIONS, "columns"))
        self.add_all([*inputs, *settings], ("dem", "sections", "joints", "samples", "domains", "reach"))
        self.add_sink("OUTPUT", "Attachments", schema.ATTACHMENTS)
        self.add_sink("ATTACHED", "Sections with their data", _ATTACHED)

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        site, links, sections = self.site(feedback), [], []
        for cut in _cuts(site, feedback):
            sections.append(_ATTACHED.taken_from(cut_row(cut, site)))
            if cut.wall is None:
                continue
            data = attach(site, cut.wall)
            rows = attachment_rows(cut.name, data, site.system)
            links += rows
            sections[-1].update(
                domain=data.domain or None,
                n_joints=len(data.joints),
                n_samples=len(data.samples),
                warnings=as_text(data.cautions),
            )
            for name in ("ucs", "unit_weight"):
                values = [row[name] for row in rows if row[name]]
                sections[-1][name] = statistics.median(values) if values else None
        return {
            "OUTPUT": Sink(schema.ATTACHMENTS, links, site.system.wkt),
            "ATTACHED": Sink(_ATTACHED, sections, site.system.wkt, styled=False),
        }
