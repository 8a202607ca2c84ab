"""Widgets that only hold others, or words."""

from __future__ import annotations

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QLabel, QLayout, QScrollArea, QTabWidget, QVBoxLayout, QWidget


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


def stacked(*parts: tuple[QWidget, int]) -> QWidget:
    """Widgets with their stretch, one under another with no gap."""
    panel = QWidget()
    layout = QVBoxLayout(panel, spacing=0)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget, stretch in parts:
        layout.addWidget(widget, stretch)
    return panel


def tight_tabs(name: str) -> QTabWidget:
    """Tabs narrow enough for seven or eight to fit across the dock."""
    tabs = QTabWidget(objectName=name)
    tabs.tabBar().setStyleSheet("QTabBar::tab { padding: 4px 5px; }")
    return tabs


def plain_label(name: str) -> QLabel:
    """Words that wrap, and in which a user's text is never markup."""
    return QLabel(objectName=name, wordWrap=True, textFormat=Qt.TextFormat.PlainText, margin=3)
