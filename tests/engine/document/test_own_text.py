"""The engineer's own text, from a file to the parts of a report."""

import pytest

from highwall.engine.document.own_text import add_own_text, by_theme, read_own_text
from highwall.engine.document.parts import Document, Heading, Items, Paragraph
from highwall.engine.errors import InputError

TEXT = "Geology\r\nGneiß dips 30° – “steeply”.\r\n"


def parts_of(text):
    document = Document("", "", (210, 297))
    add_own_text(document, "geology_text", text)
    return document.parts


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_the_usual_encodings(tmp_path, encoding):
    (tmp_path / "a.txt").write_bytes(TEXT.encode(encoding))
    assert by_theme(read_own_text(str(tmp_path / "a.txt"))) == {"geology_text": "Gneiß dips 30° – “steeply”."}


def test_another_encoding_by_name(tmp_path):
    (tmp_path / "a.txt").write_bytes("Žula, břidlice".encode("cp1250"))
    assert read_own_text(f"{tmp_path / 'a.txt'}|encoding=cp1250") == "Žula, břidlice"


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "does not exist"), (b"PK\x03\x04word", "not plain text"), (b"{\\rtf1 a}", "not plain text")],
)
def test_a_file_that_is_not_text_is_refused(tmp_path, content, message):
    if content:
        (tmp_path / "a.txt").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_own_text(str(tmp_path / "a.txt"))


def test_a_file_is_parted_by_its_headings_and_nothing_is_lost():
    text = (
        "# Notes on the water and the site\nOpening.\n## 1. Site\nA hill.\n## Site geology\nGneiss.\n"
        "### Water in joints\nDamp.\n## Past falls\nTwo.\n\nGroundwater\n---\nDry.\n## Conclusions\nSound."
    )
    assert by_theme(text) == {
        "site_text": "# Notes on the water and the site\nOpening.\nA hill.",
        "geology_text": "## Site geology\nGneiss.\n### Water in joints\nDamp.\n## Past falls\nTwo.",
        "water_text": "Dry.",
        "opinion_text": "Sound.",
    }


def test_paragraphs_lists_and_tables():
    wrapped = "This line is long enough to have been wrapped by an editor, and\nIt runs on."
    parts = parts_of(
        f"## Rock\nOne.\nTwo, **bold**, 2 * 3 * 4.\n\n{wrapped}\n- a\n- b\n3. c\n4. d\n7. e\n\nx|y\n-|-\n1|2|3"
    )
    assert parts[:-1] == [
        Heading("Rock", 3, "heading1"),
        Paragraph("One."),
        Paragraph("Two, bold, 2 * 3 * 4."),
        Paragraph(wrapped.replace("\n", " ")),
        Items(("a", "b")),
        Items(("c", "d"), first=3),
        Items(("e",), first=7),
    ]
    assert [[cell.text for cell in row] for row in (parts[-1].header, *parts[-1].rows)] == [["x", "y", ""], list("123")]


def test_an_empty_part_is_marked():
    (part,) = parts_of(" \n\x00")
    assert (part.style, part.text[:27]) == ("blank", "[For the engineer to write:")
