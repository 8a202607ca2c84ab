"""The report's shape, units and words, and its editable twin."""

import re
import sqlite3
import subprocess
import zipfile
from contextlib import closing
from xml.etree import ElementTree

import pytest
from walls import Pit, benched, read_rows

from highwall.api import analyse_pit

TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
ODD = "=A1 <b>&amp;</text:p> [% 1 + 1 %] $x$ at 10 m"
CHAPTERS = [
    "1. Summary of findings", "2. The site and its working", "3. Data", "4. Assumptions", "5. Criteria",
    "6. Findings, wall by wall", "7. Recommendations", "8. Conclusions", "Appendix A. Sections",
    "Appendix B. Benches and rockfall", "Appendix C. Methods", "Appendix D. Record of the analysis",
]  # fmt: skip


def pages_of(path):
    text = subprocess.run(["pdftotext", "-raw", path, "-"], capture_output=True, text=True, check=True).stdout
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def content_of(path):
    with zipfile.ZipFile(path) as archive:
        assert archive.namelist()[0] == "mimetype"
        trees = {name: ElementTree.fromstring(archive.read(name)) for name in archive.namelist() if ".xml" in name}
        pictures = re.findall(r'href="(Pictures/[^"]+)"', archive.read("content.xml").decode())
        assert all(archive.read(name).startswith(b"\x89PNG") for name in pictures)
    return trees["content.xml"], pictures


@pytest.fixture(scope="module")
def failing(tmp_path_factory):
    """A wall 20 m high with a water table, which fails on a plane. Only its first section keeps its remedies."""
    pit = Pit(tmp_path_factory.mktemp("failing"), benched(2, 10, 70, 6), 180, cell=1)
    x, y = pit.point(5, 10)
    files = pit.files(
        sections=pit.lines(*([(-20, along), (60, along)] for along in (-25, 0)), names=["A-A'", "West, 5 m"]),
        joints=pit.joints((40, 0)),
        samples=pit.table("samples", f"sample,x,y,ucs\ncore 7,{x},{y},68.95"),
    )
    results = pit.folder / "results.gpkg"
    analyse_pit(**files, water_level=106.68, remedies=True, rocks=100, output=results)
    return {"results": results, "dem": files["dem"]}


def changed(made, folder, statement):
    (folder / "changed.gpkg").write_bytes(made["results"].read_bytes())
    with closing(sqlite3.connect(folder / "changed.gpkg")) as connection, connection:
        for (trigger,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            connection.execute(f'DROP TRIGGER "{trigger}"')
        connection.execute(statement)
    return {**made, "results": folder / "changed.gpkg"}


def test_the_pdf_and_the_document_have_one_content_in_order(run, failing, tmp_path):
    long = " ".join(f"word{number}" for number in range(900))
    (tmp_path / "own.md").write_bytes(
        f"# Geology\nGneiß\x07.\n\n{long}\n\n| a | b |\n|-|-|\n| c | {long} |".encode("cp1252")
    )
    outputs = {"output": tmp_path / "a.pdf", "document": tmp_path / "a.odt"}
    run("report", **failing, **outputs, site=ODD, site_text=f"{ODD}\x01", text_file=tmp_path / "own.md")
    pages, (content, pictures) = pages_of(outputs["output"]), content_of(outputs["document"])
    whole = " ".join(pages)

    assert all(f"Page {number} of {len(pages)}" in page for number, page in enumerate(pages, 1))
    headings = {"".join(each.itertext()): each.get(f"{TEXT}outline-level") for each in content.iter(f"{TEXT}h")}
    assert [text for text, level in headings.items() if level == "1"] == CHAPTERS
    for text in (text for text, level in headings.items() if level != "3"):
        assert text in pages[int(re.search(rf"{re.escape(text)} (\d+)", pages[1])[1]) - 1]
    marks = {each.get(f"{TEXT}name") for each in content.iter(f"{TEXT}bookmark")}
    assert {each.get(f"{TEXT}ref-name") for each in content.iter(f"{TEXT}bookmark-ref")} <= marks
    assert len(pictures) == 1 + len(re.findall(r"Figure \d+\. ", whole)) == 5

    paragraphs = [" ".join(" ".join(each.itertext()).split()) for each in content.iter(f"{TEXT}p")]
    printed = re.sub(rf"\s|Highwall stability report: {re.escape(ODD)} Page \d+ of \d+", "", whole)
    assert [text for text in paragraphs if text.replace(" ", "") not in printed] == [
        "Survey map"
    ]  # its alternative text
    assert len(re.findall(r"word\d+", whole)) == 2 * 900
    assert {ODD, "Gneiß.", long} <= set(paragraphs)
    assert whole.count("[For the engineer to write:") == 3

    assert "Finding 1. North wall, A and West, 5 m: fails" in headings
    remedies = read_rows(failing["results"], "remedies")
    support = max(row["value"] for row in remedies if row["kind"] == "support")
    assert f"with {support:g} kPa" in whole[whole.rindex("7. Recommendations") : whole.rindex("8. Conclusions")]
    assert "not worked out" not in whole
    assert not re.findall(r"\d (?:ft|psf|psi|pcf|kip)\b|\w_\w", whole)


def test_us_units_throughout_and_remedies_that_are_missing(run, failing, tmp_path):
    some = changed(failing, tmp_path, "DELETE FROM remedies WHERE section LIKE 'West%'")
    run("report", **some, units="feet", output=tmp_path / "a.pdf")
    whole = " ".join(pages_of(tmp_path / "a.pdf"))
    assert "Remedies were not worked out for West, 5 m." in whole
    assert not re.findall(r"[\d(] ?(?:m|m³|m3|kPa|MPa|GPa|kN|kJ)\b|\w_\w", re.sub(r"West, 5 m|grid in m", "", whole))
    support = next(row["value"] for row in read_rows(some["results"], "remedies") if row["kind"] == "support")
    for words in ("elevation 350 ft", "10,000 psi", "166 pcf", "65.6 ft high", f"{support * 20.88543:,.0f} psf"):
        assert words in whole


def test_text_is_kept_with_the_project(run, project, failing, tmp_path):
    from qgis.core import QgsApplication

    one = changed(failing, tmp_path, "DELETE FROM sections WHERE name LIKE 'West%'")
    (tmp_path / "own.txt").write_text("Geology:\nGneiss.")
    given = {**one, "output": tmp_path / "a.pdf"}
    run("report", **given, site="Pit", water_text="Dry\x02.", site_text="Hill.", text_file=tmp_path / "own.txt")
    assert project.write(str(tmp_path / "a.qgz"))
    project.clear()
    assert project.read(str(tmp_path / "a.qgz"))
    (tmp_path / "own.txt").unlink()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("highwall:report")
    assert algorithm.parameterDefinition("WATER_TEXT").defaultValueForGui() == "Dry."
    run("report", **given, site_text="")
    whole = " ".join(pages_of(tmp_path / "a.pdf"))
    for words in ("report: Pit", "2.1 Site [For the engineer", "2.2 Geology Gneiss.", "2.3 Water Dry."):
        assert words in whole


def test_a_stale_verdict_is_not_reported(run, failing, tmp_path):
    run("report", **changed(failing, tmp_path, "UPDATE sections SET stale = 1"), output=tmp_path / "a.pdf")
    pages = pages_of(tmp_path / "a.pdf")
    assert "Both sections are out of date." in pages[0]
    assert "0 fail" in pages[3]
    assert not any(words in " ".join(pages) for words in ("Walls that fail", "Support every face", "stale"))


def test_a_dem_alone_gives_profiles_and_what_is_needed(run, tmp_path):
    from qgis.core import QgsRasterLayer

    from highwall.engine.run.pit_run import run_pit
    from highwall.engine.settings.settings import Settings
    from highwall.engine.site.inputs import Inputs
    from highwall.engine.site.lines import section_lines
    from highwall.engine.site.site import Site
    from highwall.processing.results_file import ResultsFile
    from highwall.processing.sources import raster_of

    dem = Pit(tmp_path, benched(2, 10, 70, 6), cell=1, radius=45).dem()
    site = Site(Inputs(raster_of(QgsRasterLayer(str(dem)))), Settings(), needs_strengths=False)
    tables = run_pit(site, section_lines(site), lambda *_: None, terrain_alone=True)
    ResultsFile(str(tmp_path / "results.gpkg")).put(tables, site.system.wkt)
    run("report", results=tmp_path / "results.gpkg", dem=dem, output=tmp_path / "a.pdf")
    pages = pages_of(tmp_path / "a.pdf")
    assert "No stability check has been made" in pages[2]
    assert "An earlier Highwall" not in " ".join(pages)
    assert "None of the 4 sections can be judged" in pages[0]
    (sheet,) = (page for page in pages if "Section A-A': incomplete" in page)
    assert all(words in sheet for words in ("20.0 m high in 2 faces", "Section A-A' at 1:", "rock is not described"))


def test_no_output_is_replaced_unless_all_are_whole(run, failing, tmp_path, monkeypatch):
    from full_disk import room_for
    from qgis.core import QgsProcessingException

    from highwall.engine.document import odt

    def cramped(*arguments, write=odt.write_odt):
        with room_for(20_000):
            write(*arguments)

    outputs = {"output": tmp_path / "a.pdf", "document": tmp_path / "a.odt", "spreadsheet": tmp_path / "a.xlsx"}
    outputs["output"].write_text("earlier")
    monkeypatch.setattr(odt, "write_odt", cramped)
    with pytest.raises(QgsProcessingException, match=r"a\.odt: cannot be written"):
        run("report", **failing, **outputs)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.pdf", "earlier")]
    with pytest.raises(QgsProcessingException, match=r"ends in \.odt"):
        run("report", **failing, output=tmp_path / "a.pdf", document=tmp_path / "a.docx")
