"""Widgets that only hold others."""

from __future__ import annotations

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtWidgets import QFrame, QLayout, QScrollArea, QVBoxLayout, QWidget


def group(title: str, layout: QLayout, collapsed: bool = False) -> QWidget:
    """A titled box that folds away."""
    box = QgsCollapsibleGroupBoxBasic(title)
    box.setLayout(layout)
    box.setCollapsed(collapsed)
    return box


def column(*widgets: QWidget) -> QWidget:
    """One under another, from the top."""
    panel = QWidget()
    layout = QVBoxLayout(panel)
    for widget in widgets:
        layout.addWidget(widget)
    layout.addStretch()
    return panel


def scrolled(widget: QWidget) -> QScrollArea:
    """With scroll bars when the dock is too small for it."""
    area = QScrollArea()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area
