"""The dock's Benches and Criteria tabs."""

from __future__ import annotations

from collections.abc import Callable

from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QPushButton, QWidget

from ..engine.jobs.catalogue import JOBS
from ..engine.settings.settings import BENCH_OPTIONS, LOAD_CASES, ROCKFALL_OPTIONS, SCALES
from ..processing.labels import tr
from .containers import column, group
from .fields import setting_field, settings_form
from .study import Study


def benches_panel(study: Study, open_algorithm: Callable[[str], None]) -> QWidget:
    """The bench, rockfall and design settings, and a button that opens each job that uses them."""
    tools = QGridLayout()
    for number, job in enumerate(each for each in JOBS if each.group in ("Benches", "Design")):
        button = QPushButton(
            tr(job.title) + "…", objectName=f"highwall_{job.algorithm}", toolTip=tr(job.help.split("\n")[0])
        )
        button.clicked.connect(lambda _, name=job.algorithm: open_algorithm(name))
        tools.addWidget(button, number // 2, number % 2)
    design = ("wall", "pushback", "floor_level", "steepest_face", "least_width", "permit_setback")
    return column(
        group(tr("Bench template (lengths in the DEM's unit)"), settings_form(study, BENCH_OPTIONS)),
        group(tr("Rockfall"), settings_form(study, ("required_retention", "stand_off", *ROCKFALL_OPTIONS))),
        group(tr("Back-break"), settings_form(study, ("required_reliability",))),
        group(tr("Design"), settings_form(study, design)),
        group(tr("For the whole pit"), tools),
    )


def criteria_panel(study: Study) -> QWidget:
    """What a wall must meet, under which loads, and how it is analysed."""
    grid = QGridLayout()
    for across, title in enumerate((tr("Static"), tr("Seismic"), tr("Wet")), 1):
        grid.addWidget(QLabel(title), 0, across)
    grid.addWidget(QLabel(tr("Probability")), 0, 4)
    for down, (scale, title) in enumerate(zip(SCALES, (tr("Bench"), tr("Inter-ramp"), tr("Overall"))), 1):
        grid.addWidget(QLabel(title), down, 0)
        grid.addWidget(setting_field(study, f"allowed_probability_{scale}"), down, 4)
        for across, case in enumerate(LOAD_CASES[:3], 1):
            name = f"required_{scale}" if case == "static" else f"required_{scale}_{case}"
            grid.addWidget(setting_field(study, name), down, across)
    return column(
        group(tr("Required factor of safety, and allowed probability"), grid),
        group(
            tr("Published criteria, which replace those above"),
            settings_form(study, ("criteria", "structure_criteria", "structure_reach")),
        ),
        group(
            tr("Load cases and water"),
            settings_form(
                study, ("kh", "wet_fill", "residual", "required_residual", "water_level", "water_depth", "pond_level")
            ),
        ),
        group(
            tr("Analysis"),
            settings_form(
                study,
                (
                    "method",
                    "search",
                    "slices",
                    "tension_crack",
                    "min_depth",
                    "max_depth",
                    "exit_limit",
                    "entry_limit",
                    "wedge_crack",
                    "bolt_plunge",
                    "seed",
                ),
            ),
            collapsed=True,
        ),
        group(
            tr("Probability"),
            settings_form(
                study,
                (
                    "joint_rule",
                    "orientation_sd",
                    "trials",
                    "allowed_probability",
                    "friction_sd",
                    "cohesion_cv",
                    "ucs_cv",
                    "gsi_sd",
                    "water_sd",
                ),
            ),
            collapsed=True,
        ),
    )
