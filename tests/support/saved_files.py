"""Workbooks and drawings written by hand, so that no library of the product's has a part in them."""

import zipfile
from xml.sax.saxutils import escape

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _RELATIONS = f"{_SCHEMAS}/spreadsheetml/2006/main", f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"


def _relations(*targets):
    items = (
        f'<Relationship Id="rId{n}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for n, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(items)}</Relationships>'


def write_workbook(path, **sheets):
    """Each sheet is rows of text, numbers and None. As in Excel's own files, empty cells and rows are absent."""
    strings = []

    def cell(place, value):
        if not isinstance(value, str):
            return f'<c r="{place}"><v>{value}</v></c>'
        strings.append(f"<si><t>{escape(value)}</t></si>")
        return f'<c r="{place}" t="s"><v>{len(strings) - 1}</v></c>'

    files = {}
    for n, rows in enumerate(sheets.values(), 1):
        data = "".join(
            f'<row r="{r}">'
            + "".join(cell(f"{chr(65 + c)}{r}", value) for c, value in enumerate(row) if value not in (None, ""))
            + "</row>"
            for r, row in enumerate(rows, 1)
            if row
        )
        files[f"worksheets/sheet{n}.xml"] = f'<worksheet xmlns="{_MAIN}"><sheetData>{data}</sheetData></worksheet>'
    listed = "".join(f'<sheet name="{name}" sheetId="{n}" r:id="rId{n}"/>' for n, name in enumerate(sheets, 1))
    kinds = {"workbook.xml": "sheet.main", "sharedStrings.xml": "sharedStrings", **dict.fromkeys(files, "worksheet")}
    types = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_TYPE}.{kind}+xml"/>' for name, kind in kinds.items()
    )
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("[Content_Types].xml", f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">{types}</Types>')
        book.writestr("_rels/.rels", _relations(("officeDocument", "xl/workbook.xml")))
        book.writestr("xl/_rels/workbook.xml.rels", _relations(*(("worksheet", name) for name in files)))
        book.writestr(
            "xl/workbook.xml", f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}"><sheets>{listed}</sheets></workbook>'
        )
        book.writestr("xl/sharedStrings.xml", f'<sst xmlns="{_MAIN}">{"".join(strings)}</sst>')
        for name, text in files.items():
            book.writestr(f"xl/{name}", text)
    return path


def write_dxf(path, **layers):
    """Each layer is a list of lines of (x, y[, z]) points, and gets a text label too."""
    pairs = [0, "SECTION", 2, "ENTITIES"]
    for name, lines in layers.items():
        pairs += [0, "TEXT", 8, name, 10, lines[0][0][0], 20, lines[0][0][1], 30, 0, 40, 2, 1, name]
        for line in lines:
            closed = line[0] == line[-1]
            pairs += [0, "POLYLINE", 8, name, 66, 1, 70, 8 + closed]
            for x, y, *z in line[: -1 if closed else None]:
                pairs += [0, "VERTEX", 8, name, 10, x, 20, y, 30, sum(z), 70, 32]
            pairs += [0, "SEQEND"]
    path.write_text("\n".join(map(str, [*pairs, 0, "ENDSEC", 0, "EOF", ""])))
    return path


def write_kml(path, pins=False, **folders):
    """Each folder maps names to lines of (longitude, latitude). A closed line is a polygon."""
    body = ""
    for folder, lines in folders.items():
        body += f"<Folder><name>{folder}</name>"
        body += "<Placemark><Point><coordinates>9,45,0</coordinates></Point></Placemark>" * pins
        for name, line in lines.items():
            points = f"<coordinates>{' '.join(f'{x},{y},0' for x, y in line)}</coordinates>"
            ring = f"<Polygon><outerBoundaryIs><LinearRing>{points}</LinearRing></outerBoundaryIs></Polygon>"
            shape = ring if line[0] == line[-1] else f"<LineString>{points}</LineString>"
            body += f"<Placemark><name>{name}</name>{shape}</Placemark>"
        body += "</Folder>"
    path.write_text(f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>')
    return path


def ags_text(**groups):
    """Each group is its headings, their units, and then its rows."""
    rows = [
        row
        for name, (headings, units, *data) in groups.items()
        for row in (["GROUP", name], ["HEADING", *headings], ["UNIT", *units], *(["DATA", *each] for each in data), [])
    ]
    return "\n".join(",".join(f'"{cell}"' for cell in row) for row in rows)


PIECES = [*',;\n\t"()[]-#/°. NW', "e999", "9" * 30, "0", "²", "٣", "\x00", "mean", "gon", "ft", "dip", "sep=", "\n\n"]


def mangled(text, rng):
    """The bytes of a text with a few slips of the keyboard in it."""
    for _ in range(rng.integers(1, 5)):
        at = rng.integers(len(text))
        text = text[:at] + PIECES[rng.integers(len(PIECES))] + text[at + rng.integers(4) :]
    return text.encode(rng.choice(["utf-8", "utf-16", "cp1252"]), errors="replace")
