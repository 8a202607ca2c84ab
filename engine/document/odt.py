"""Write a report as an OpenDocument text, which Word and LibreOffice both edit."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Mapping
from html import escape
from pathlib import Path

from . import odt_styles
from .odt_styles import NAMESPACES, STYLE_NAMES, millimetres, tag
from .parts import CONTENTS_DEPTH, Contents, Document, Heading, Items, Paragraph, Part, Picture, TableCell, Tabulation

_TYPE = "application/vnd.oasis.opendocument.text"
#: A table of up to this many rows is kept on one page.
_SHORT_TABLE = 6
#: With a cell of more letters than this, rows may break across pages. An editor cuts off one that fits no page.
_LONG_CELL = 600


def _text(text: str) -> str:
    """Users' text as it is, with its line ends and runs of spaces."""
    spaced = re.sub(r"(?<= ) |^ ", "<text:s/>", escape(text, quote=False), flags=re.MULTILINE)
    return spaced.replace("\n", "<text:line-break/>")


def _paragraph(style: str, *content: str) -> str:
    return tag("text:p", *content, text__style_name=style)


def _caption(caption: str, style: str) -> str:
    """Its number is a field, which follows when the engineer adds a table or a figure."""
    if not caption:
        return ""
    kind, number, rest = re.split(r" (\d+)(?=\. )", caption, maxsplit=1)
    field = tag("text:sequence", number, text__name=kind, text__formula=f"ooow:{kind}+1", style__num_format=1)
    return _paragraph(style, f"{kind} ", field, _text(rest))


class _Body:
    """The XML of each part, with the pictures and the automatic styles that they need."""

    def __init__(self, document: Document, map_png: bytes, pages: Mapping[str, int]) -> None:
        self._document, self._map_png, self._pages = document, map_png, pages
        self.pictures: dict[str, bytes] = {}
        self.styles: dict[str, str] = {}
        self._tables = 0
        self._is_sideways = False

    def _style(self, family: str, *properties: str, **attributes: object) -> str:
        """The name of an automatic style."""
        made = tag("style:style", *properties, style__name="@", style__family=family, **attributes)
        return self.styles.setdefault(made, f"Auto{len(self.styles)}")

    def of(self, part: Part) -> str:
        if isinstance(part, Heading):
            return self._heading(part)
        if isinstance(part, Paragraph):
            return _paragraph(STYLE_NAMES[part.style], _text(part.text))
        if isinstance(part, Items):
            return self._items(part)
        if isinstance(part, Tabulation):
            return self._table(part)
        if isinstance(part, Picture):
            frame = self._frame(part.png, part.width, part.height, part.caption, "Inline", text__anchor_type="as-char")
            return _paragraph("Figure", frame) + _caption(part.caption, STYLE_NAMES["figure_caption"])
        return self._contents(part) if isinstance(part, Contents) else self._map()

    def _heading(self, heading: Heading) -> str:
        style = STYLE_NAMES[f"heading{heading.level}"]
        if self._is_sideways:
            style = self._style("paragraph", style__parent_style_name=style, style__master_page_name="Standard")
        elif heading.new_page:
            turn = tag("style:paragraph-properties", fo__break_before="page")
            style = self._style("paragraph", turn, style__parent_style_name=style)
        self._is_sideways = False
        mark = tag("text:bookmark", text__name=heading.anchor)
        return tag("text:h", mark, _text(heading.text), text__style_name=style, text__outline_level=heading.level)

    def _items(self, items: Items) -> str:
        entries = [
            tag(
                "text:list-item",
                _paragraph(STYLE_NAMES[items.style], _text(text)),
                **({} if place or items.first is None else {"text__start_value": items.first}),
            )
            for place, text in enumerate(items.texts)
        ]
        return tag("text:list", *entries, text__style_name=odt_styles.list_name(items.style, items.first is not None))

    def _page_of(self, anchor: str) -> str:
        """A field, which the editor keeps right as the pages change."""
        number = str(self._pages.get(anchor, ""))
        return tag("text:bookmark-ref", number, text__reference_format="page", text__ref_name=anchor)

    def _cell(self, cell: TableCell) -> str:
        style = self._style("table-cell", odt_styles.cell_properties(cell.tint))
        content = self._page_of(cell.page_of) if cell.page_of else _text(cell.text)
        text = _paragraph("Table_20_Heading" if cell.bold else STYLE_NAMES["cell"], content)
        return tag("table:table-cell", text, table__style_name=style, office__value_type="string")

    def _table(self, table: Tabulation) -> str:
        self._tables += 1
        is_wordy = any(len(cell.text) > _LONG_CELL for cells in table.rows for cell in cells)
        whole = tag(
            "style:table-properties",
            style__width=millimetres(sum(table.widths)),
            table__align="left",
            fo__margin_bottom="3mm",
            style__may_break_between_rows=str(len(table.rows) > _SHORT_TABLE or is_wordy).lower(),
        )
        columns = [
            tag("style:table-column-properties", style__column_width=millimetres(width)) for width in table.widths
        ]
        height = tag(
            "style:table-row-properties",
            style__min_row_height=millimetres(table.least),
            fo__keep_together="auto" if is_wordy else "always",
        )
        row_style = self._style("table-row", height)
        header, *rows = (
            tag("table:table-row", *map(self._cell, cells), table__style_name=row_style)
            for cells in (table.header, *table.rows)
        )
        return _caption(table.caption, STYLE_NAMES["caption"]) + tag(
            "table:table",
            *(tag("table:table-column", table__style_name=self._style("table-column", each)) for each in columns),
            tag("table:table-header-rows", header) if table.header else "",
            *rows,
            table__name=f"Table{self._tables}",
            table__style_name=self._style("table", whole),
        )

    def _frame(self, png: bytes, width: float, height: float, title: str, style: str, **placing: object) -> str:
        name = f"figure{len(self.pictures) + 1}"
        self.pictures[f"Pictures/{name}.png"] = png
        link = {"xlink__type": "simple", "xlink__show": "embed", "xlink__actuate": "onLoad"}
        return tag(
            "draw:frame",
            tag("draw:image", xlink__href=f"Pictures/{name}.png", **link),
            tag("svg:title", escape(title)),
            draw__style_name=self._style("graphic", odt_styles.FRAMES[style], style__parent_style_name="Graphics"),
            draw__name=name,
            svg__width=millimetres(width),
            svg__height=millimetres(height),
            **placing,
        )

    def _map(self) -> str:
        """It fills the page behind the footer, so that its scale holds."""
        self._is_sideways = True
        height, width = self._document.page
        placing = {"text__anchor_type": "paragraph", "svg__x": "0mm", "svg__y": "0mm"}
        style = self._style("paragraph", style__parent_style_name="Standard", style__master_page_name="Landscape")
        return _paragraph(style, self._frame(self._map_png, width, height, "Survey map", "Page", **placing))

    def _contents(self, contents: Contents) -> str:
        templates = [
            tag(
                "text:table-of-content-entry-template",
                tag("text:index-entry-link-start"),
                tag("text:index-entry-text"),
                tag("text:index-entry-tab-stop", style__type="right", style__leader_char="."),
                tag("text:index-entry-page-number"),
                tag("text:index-entry-link-end"),
                text__outline_level=level,
                text__style_name=STYLE_NAMES[f"contents{level}"],
            )
            for level in range(1, CONTENTS_DEPTH + 1)
        ]
        entries = [
            _paragraph(
                STYLE_NAMES[f"contents{each.level}"], _text(each.text), "<text:tab/>", self._page_of(each.anchor)
            )
            for each in self._document.listed
        ]
        return _paragraph("Contents_20_Heading", _text(contents.title)) + tag(
            "text:table-of-content",
            tag("text:table-of-content-source", *templates, text__outline_level=CONTENTS_DEPTH),
            tag("text:index-body", *entries),
            text__name="Contents",
        )


def _file(root: str, *children: str) -> str:
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tag(root, *children, **NAMESPACES, office__version="1.2")


def write_odt(path: Path, document: Document, map_png: bytes, pages: Mapping[str, int]) -> None:
    """``pages`` has the page of each anchor in the PDF, which stands until an editor lays the text out itself."""
    body = _Body(document, map_png, pages)
    sequences = (
        tag("text:sequence-decl", text__display_outline_level=0, text__name=each) for each in ("Table", "Figure")
    )
    text = tag("office:text", tag("text:sequence-decls", *sequences), *map(body.of, document.parts))
    styles = [made.replace('"@"', f'"{name}"', 1) for made, name in body.styles.items()]
    about = [tag("dc:title", escape(document.title)), tag("meta:initial-creator", escape(document.author))]
    files = {
        "content.xml": _file(
            "office:document-content", tag("office:automatic-styles", *styles), tag("office:body", text)
        ),
        "styles.xml": _file("office:document-styles", *odt_styles.styles(document, _text(document.footer))),
        "meta.xml": _file("office:document-meta", tag("office:meta", tag("meta:generator", "Highwall"), *about)),
    }
    kinds = {"/": _TYPE, **dict.fromkeys(files, "text/xml"), **dict.fromkeys(body.pictures, "image/png")}
    files["META-INF/manifest.xml"] = '<?xml version="1.0" encoding="UTF-8"?>\n' + tag(
        "manifest:manifest",
        *(
            tag("manifest:file-entry", manifest__full_path=name, manifest__media_type=kind)
            for name, kind in kinds.items()
        ),
        xmlns__manifest="urn:oasis:names:tc:opendocument:xmlns:manifest:1.0",
        manifest__version="1.2",
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", _TYPE)  # first, and not compressed, as the format asks
        for name, content in files.items():
            archive.writestr(name, content, zipfile.ZIP_DEFLATED)
        for name, png in body.pictures.items():
            archive.writestr(name, png)
