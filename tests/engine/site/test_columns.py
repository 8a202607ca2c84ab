"""Columns whose meaning and unit are set by hand."""

import json

import pytest
from walls import ROCK, Pit, face, read_rows

from highwall.api import analyse_pit
from highwall.engine.errors import InputError
from highwall.engine.jobs.catalogue import JOBS
from highwall.engine.settings.settings import Settings
from highwall.engine.site.meanings import CORRECTABLE, corrected_input, corrected_inputs, meanings
from highwall.engine.site.preview import as_typed, preview
from highwall.engine.tables.corrections import Correction, corrections_text, parse_corrections
from highwall.engine.tables.headings import name_and_unit, spellings
from highwall.engine.tables.joint_sheet import read_joints
from highwall.engine.tables.sample_sheet import read_samples
from highwall.engine.tables.sheet import Sheet, read_text_sheet

FINNISH = "Kaade,Suunta,Väli\n50,100,20\n70,300,40\n"
IN_GON = "Kaade = dip (gon); Suunta = dip direction (gon); Väli = spacing (cm)"


@pytest.fixture
def written(tmp_path):
    def write(text, name="sheet.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize("heading", ["a;b", "a=b", "L:D", 'say "x"', "#3", " a", "two\nlines", "σ3 (MPa)", "7", 7])
def test_any_heading_can_be_written_and_read_back(heading):
    entries = [Correction("", heading, "ucs", "kg/cm2"), Correction("lab", heading, "ignore")]
    assert parse_corrections(corrections_text(entries)) == entries


@pytest.mark.parametrize("text", ["dip", "a = ", "= dip", '"a = dip', "a = dip (gon", "a = dip = b", {"a": "dip"}])
def test_a_setting_that_cannot_be_read_is_refused(text):
    with pytest.raises(InputError, match="columns"):
        Settings(columns=text)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (FINNISH, IN_GON),
        ("Louhos 7\n\n" + FINNISH, "#1 = dip (gon); #2 = dip_direction (gon); #3 = spacing (cm)"),
        ("45,90,0.2\n63,270,0.4\n", "#1 = dip; #2 = dip_direction; #3 = spacing"),
        ("Kaade [gon],Suunta,Väli_cm\n50,90,20\n70,270,40\n", "kaade = dip; Suunta = dipdir; Väli_cm = spacing"),
        ("Orientation,,Spacing\nDip,Dip direction,(cm)\n50,90,20\n70,270,40\n", "#1 = dip (gon)"),
        ("Kaade Suunta Väli\n50 100 20\n70 300 40\n", IN_GON),
        ("dip,dip_direction,spacing\n90,45,.2\n270,63,.4\n", "dip = dip_direction; dip_direction = dip"),
        ("dip,dip,dip_direction,spacing\n1,45,90,.2\n2,63,270,.4\n", "#2 = dip"),
        ("dip,dip_direction,spacing\ndeg,deg,m\n45,90,20\n63,270,40\n", "spacing = spacing (cm)"),
        ("dip,dip_direction,spacing (m),count\n45,90,20,0\n63,270,40,x\n", "spacing = spacing (cm); count = ignore"),
        ("Kaade,Suunta,Väli\n50,100,20\nKaade,Suunta,Väli\n70,300,40\n", IN_GON),
    ],
)
def test_joints_are_read_as_they_were_set(written, text, columns):
    sheet = corrected_inputs({"joints": read_text_sheet(written(text))}, columns)[0]["joints"]
    survey = read_joints(sheet)[0]
    assert [*survey.dip, *survey.dip_direction, *survey.spacing] == pytest.approx([45, 63, 90, 270, 0.2, 0.4])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("Kade = dip", "it has #1 Kaade, #2 Suunta, #3 Väli"),
        ("#4 = dip", "it has #1 Kaade"),
        ("#0 = dip", "it has #1 Kaade"),
        ("Kaade = slope", "choose from .*dip, "),
        ("Kaade = dip (kPa)", "choose from deg, gon, rad"),
        ("Kaade = jrc (m)", "jrc has none"),
        ("Kaade = dip; Suunta = dip", "keep one"),
        ("Kaade = dip; #1 = ignore", "keep one"),
        ("jonts: Kaade = dip", "choose from materials, joints"),
    ],
)
def test_what_does_not_exist_is_refused_with_what_does(written, columns, message):
    with pytest.raises(InputError, match=message):
        corrected_inputs({"joints": read_text_sheet(written(FINNISH))}, columns)


def test_among_several_tables_an_entry_must_name_its_own(written):
    sheet = read_text_sheet(written(FINNISH))
    with pytest.raises(InputError, match="one of joints:, samples:"):
        corrected_inputs({"joints": sheet, "samples": sheet}, "Kaade = dip")
    assert "not given" in corrected_inputs({"joints": sheet}, "faults: Kaade = dip")[1][0]


def test_an_unknown_unit_in_a_heading_is_never_dropped():
    sheet = Sheet("s", [["Lujuus (kp/cm2)"], [800]])
    with pytest.raises(InputError, match="kp/cm2"):
        read_samples(corrected_input("samples", sheet, "samples: #1 = ucs"))


@pytest.mark.parametrize("name", CORRECTABLE)
def test_every_meaning_is_a_heading_that_its_reader_knows(name):
    names = spellings(meanings(name))
    assert [each for each in meanings(name) if name_and_unit(each, names)[0] != each] == []
    assert [each for each in meanings(name) if name_and_unit(f"other {each}", names)[0]] == []


def test_every_job_has_the_setting_if_it_takes_a_table():
    jobs = [job for job in JOBS if {"joints", "materials", "lab", "stations", "roads"} & {*job.required, *job.optional}]
    assert jobs
    assert all("columns" in [each.name for each in job.shown_settings()] for job in jobs)


def test_the_commands_take_it(written, command):
    code, out, _ = command("joints", written(FINNISH), "--json", columns=IN_GON)
    assert (code, "as set by hand, 'Kaade' is dip (gon)" in out) == (0, True)
    assert [each["dip"] for each in json.loads(out)["planes"]] == pytest.approx([45, 63])
    lab = written("Näyte,Lujuus,s3\na,70000,5\nb,80000,5\nc,90000,5\n")
    code, out, _ = command("lab", lab, columns="lab: Näyte = sample; Lujuus = ucs (kPa); s3 = ignore")
    assert (code, "median 80" in out) == (0, True)


def test_a_resurvey_reads_the_stored_sheets_in_the_same_way(tmp_path, written, command):
    pit = Pit(tmp_path, face(20, 40), 120, cell=2)
    files = pit.files(ROCK.replace("unit_weight", "Paino"), sections=pit.lines([(-20, 0), (70, 0)]))
    x, y = pit.point(10)
    faults = written(f"Suunta,Kaade,x,y\n10,88,{x},{y}\n", "faults.csv")
    columns = (
        "materials: Paino = unit_weight; joints: Kaade = dip (gon); joints: Suunta = dip_direction (gon); "
        "faults: #1 = dip_direction; faults: #2 = dip"
    )
    files.update(joints=written(FINNISH), faults=faults)
    old = analyse_pit(**files, columns=columns, rocks=0, method="bishop", output=tmp_path / "old.gpkg")
    assert "'Kaade' is dip (gon)" in old["runs"][0]["notes"]
    code, _, errors = command("resurvey", tmp_path / "old.gpkg", dem=files["dem"], output=tmp_path / "new.gpkg")
    assert code == 0, errors
    (change,) = read_rows(tmp_path / "new.gpkg", "changes")
    assert change["fos"] == pytest.approx(change["old_fos"])
    stored = {row["input"]: json.loads(row["content"]) for row in read_rows(tmp_path / "new.gpkg", "stored_inputs")}
    assert stored["faults"]["cells"][1][1:3] == pytest.approx([88, 10])


def test_a_preview_shows_the_readers_rows_or_its_error():
    sheet = Sheet("s", [["Sample", "Lujuus"], ["a", "80000"]])
    assert as_typed("samples", sheet, []).understood == [("sample", ""), ("", "")]
    assert preview("samples", sheet, Settings(), None).error
    for name in ("samples", "lab"):
        found = preview(name, sheet, Settings(columns=f"{name}: Lujuus = ucs (kPa)"), None)
        assert (found.headings[1], found.rows) == ("ucs (MPa)", [["a", "80"]])


def test_setting_a_unit_does_not_turn_a_french_strike_into_a_dip_direction():
    sheet = Sheet("s", [["Direction", "Pendage"], [0, 50], [180, 70]])
    with pytest.raises(InputError, match="strike"):
        read_joints(corrected_input("joints", sheet, "joints: Pendage = dip (gon)"))
