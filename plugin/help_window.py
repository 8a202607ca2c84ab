"""The Help action, and the window in which it shows the manual."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage, QKeySequence, QTextCursor, QTextDocument
from qgis.PyQt.QtWidgets import (
    QAction,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QShortcut,
    QTextBrowser,
    QWidget,
)

from ..processing.labels import tr
from ..processing.manual import page_file, pages

#: Pixels: the width of the list of pages, and of the widest picture, which the window fits as it opens.
_CONTENTS_WIDTH, _PICTURE_WIDTH = 210, 780


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, address: QUrl) -> Any:
        """Qt would show a picture at its full size, however wide."""
        if kind == QTextDocument.ResourceType.ImageResource and address.isLocalFile():
            picture, ratio = QImage(address.toLocalFile()), self.devicePixelRatioF()
            if picture.width() > _PICTURE_WIDTH:
                width = round(_PICTURE_WIDTH * ratio)
                picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
                picture.setDevicePixelRatio(ratio)
            return picture
        return super().loadResource(kind, address)


class HelpWindow(QWidget):
    """The list of pages beside the page. A search keeps those pages that hold the words."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setObjectName("highwallManual")
        self.setWindowTitle(tr("Highwall manual"))
        self.resize(_CONTENTS_WIDTH + _PICTURE_WIDTH + 80, 660)
        self._page = _Browser(objectName="highwallManualPage", openLinks=False)
        self._page.document().setDocumentMargin(10)
        self._page.anchorClicked.connect(self._follow)
        self._page.sourceChanged.connect(self._mark_page)
        self._contents = QListWidget(objectName="highwallManualContents", wordWrap=True, spacing=2)
        self._contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for page in pages().values():
            QListWidgetItem(page.title, self._contents).setData(Qt.ItemDataRole.UserRole, page.name)
        self._contents.currentItemChanged.connect(self._chosen)
        self._search = QLineEdit(objectName="highwallManualSearch", placeholderText=tr("Search the manual"))
        self._search.setClearButtonEnabled(True)
        self._search.textChanged.connect(self._filter)
        self._search.returnPressed.connect(self._find_next)
        buttons = QHBoxLayout()
        for name, text, step, is_available in (
            ("Back", tr("Back"), self._page.backward, self._page.backwardAvailable),
            ("Forward", tr("Forward"), self._page.forward, self._page.forwardAvailable),
        ):
            button = QPushButton(text, objectName=f"highwallManual{name}", enabled=False, clicked=step)
            is_available.connect(button.setEnabled)
            buttons.addWidget(button)
        buttons.addStretch()
        layout = QGridLayout(self)
        for row, widget in enumerate((self._search, self._contents)):
            widget.setFixedWidth(_CONTENTS_WIDTH)
            layout.addWidget(widget, row, 0)
        layout.addLayout(buttons, 0, 1)
        layout.addWidget(self._page, 1, 1)
        QShortcut(QKeySequence(Qt.Key.Key_Escape), self).activated.connect(self.close)

    def show_page(self, name: str) -> None:
        """By the name of its file."""
        try:
            self._page.setSource(QUrl.fromLocalFile(str(page_file(name))))
        except OSError:  # with no room for the formatted pages, it can still be read
            self._page.setPlainText(pages()[name].text)

    def _follow(self, address: QUrl) -> None:
        address = self._page.source().resolved(address)
        if address.isLocalFile() and address.path().endswith(".html"):
            self._page.setSource(address)
        else:
            QDesktopServices.openUrl(address)

    def _mark_page(self, address: QUrl) -> None:
        name = address.fileName().removesuffix(".html")
        if name in pages():
            self._contents.blockSignals(True)
            self._contents.setCurrentRow(list(pages()).index(name))
            self._contents.blockSignals(False)

    def _chosen(self, item: QListWidgetItem | None) -> None:
        if item is not None:
            self.show_page(item.data(Qt.ItemDataRole.UserRole))
            self._page.find(self._search.text().strip())

    def _filter(self, words: str) -> None:
        words = " ".join(words.lower().split())
        for row, page in enumerate(pages().values()):
            self._contents.setRowHidden(row, words not in " ".join(page.text.lower().split()))

    def _find_next(self) -> None:
        """In this page, or else at the top of the next one that holds the words."""
        if self._page.find(self._search.text().strip()):
            return
        rows = [row for row in range(self._contents.count()) if not self._contents.isRowHidden(row)]
        if rows:
            row = next((row for row in rows if row > self._contents.currentRow()), rows[0])
            self.show_page(list(pages())[row])
            self._page.moveCursor(QTextCursor.MoveOperation.Start)
            self._page.find(self._search.text().strip())


class Help:
    """``action`` opens the window, which is made when it is first wanted."""

    def __init__(self, main_window: QWidget) -> None:
        self._main_window = main_window
        self._window: HelpWindow | None = None
        self.action = QAction(QgsApplication.getThemeIcon("/mActionHelpContents.svg"), tr("Help"), main_window)
        self.action.setObjectName("highwallHelp")
        self.action.setToolTip(tr("Open Highwall's manual"))
        self.action.triggered.connect(lambda: self.open())

    def open(self, page: str = "") -> None:
        """At that page; or else where it was left, or at the tutorial."""
        if self._window is None:
            self._window, page = HelpWindow(self._main_window), page if page in pages() else "tutorial"
        if page in pages():
            self._window.show_page(page)
        self._window.show()
        self._window.raise_()
        self._window.activateWindow()

    def remove(self) -> None:
        """Close the window, and delete it and the action."""
        for each in (self._window, self.action):
            if each is not None:
                each.setParent(None)
                each.deleteLater()
