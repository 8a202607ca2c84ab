"""Sheets as people save them: each gives the right values, or a message. None is misread."""

import csv
import io
import math
import re

import numpy as np
import pytest
from saved_files import ags_text, mangled, write_workbook
from walls import ROOT

from highwall.engine.errors import InputError
from highwall.engine.results.imported import import_joints, import_samples
from highwall.engine.tables.joint_sheet import read_joints
from highwall.engine.tables.lab_sheet import read_lab
from highwall.engine.tables.material_sheet import read_materials
from highwall.engine.tables.sample_sheet import read_samples
from highwall.engine.tables.sheet import MOST_ROWS
from highwall.engine.tables.survey_sheet import read_heights
from highwall.engine.terrain.coordinates import MapSystem
from highwall.standalone.files import read_sheet

PSF, PSI = 0.04788026, 6.894757  # kPa


@pytest.fixture
def sheet(tmp_path):
    def write(text, encoding="utf-8", options=""):
        (tmp_path / "sheet.csv").write_bytes(text.encode(encoding) if isinstance(text, str) else text)
        return read_sheet(f"{tmp_path / 'sheet.csv'}{options}")

    return write


@pytest.mark.parametrize(
    ("text", "convention", "expected"),
    [
        ("dip (gon),dip direction (gon)\n50,300", None, (45, 270)),
        ("dip,dip direction\ngon,gon\n100,400", None, (90, 0)),
        ("dip/dip direction [gon]\n50/300", None, (45, 270)),
        ("Dip (0-90),Dip Direction (0-360)\n50,300", None, (50, 300)),
        ("Strike (left-hand rule),Dip\n30,80", None, (80, 300)),
        ("strike_lhr,dip\n30,80", None, (80, 300)),
        ("Dip/Direction\n45/060", None, (45, 60)),
        ("Orientation (strike/dip)\n030/80", None, (80, 120)),
        ("# strike dip\n030 80", None, (80, 120)),
        ("# station dipdir dip\nA 60 45", None, (45, 60)),
        ("Dip Direction   Dip\n60   45", None, (45, 60)),
        ("72,5;301,5", None, (72.5, 301.5)),
        ("azimuth,dip\n30,80", "strike-dip", (80, 120)),
        ("azimuth,dip\n30,80", "dip-dipdir", (80, 30)),
        ("dip,direction\n80NW,030\n80NW,300", None, (80, 300)),
    ],
)
def test_orientations(sheet, text, convention, expected):
    survey = read_joints(sheet(text), convention=convention)[0]
    assert list(zip(survey.dip, survey.dip_direction)) == [expected]


@pytest.mark.parametrize(
    ("heading", "typed", "kilopascals"),
    [
        ("Cohesion, c' (psf)", "400", 400 * PSF),
        ("cohesion (c) [MPa]", "0.2", 200),
        ("Cohesion (c)", "20", 20),
        ("cohesion in psi", "3", 3 * PSI),
        ("cohesion", "1 200", 1200),
        ("cohesion", "1.200,5", 1200.5),
        ("cohesion", "1,200.5", 1200.5),
        ("cohesion (Pa)", "1,20,000", 120),
    ],
)
def test_headings_and_numbers(sheet, heading, typed, kilopascals):
    survey = read_joints(sheet(f"dip;dipdir;{heading}\n45;60;{typed}"))[0]
    assert survey.cohesion[0] == pytest.approx(kilopascals)


def test_a_heading_whose_unit_is_in_another_alphabet_is_not_taken_as_bare(sheet):
    survey, notes = read_joints(sheet("dip;dipdir;cohesion, МПа\n45;60;0,2"))
    assert (math.isnan(survey.cohesion[0]), "not used: cohesion, МПа" in notes[1]) == (True, True)


def test_each_column_keeps_its_own_decimal_mark(sheet):
    samples = read_samples(sheet("sample;ucs;density (t/m3)\na;80,5;2.650\nb;70,25;2.7"))[0]
    assert [(each.ucs, each.unit_weight) for each in samples] == pytest.approx(
        np.array([(80_500, 2.65 * 9.80665), (70_250, 2.7 * 9.80665)])
    )


def test_statistics_under_the_samples_are_no_samples(sheet):
    labels = ["Std. Dev.", "Average (n=2)", "SD", "Mean UCS", "Coefficient of variation", "Promedio"]
    text = "pit,sample,ucs\nN,Max 1,80\nN,b,60\n-,-,-\n" + "".join(f"N,{label},14\n" for label in labels)
    assert [each.name for each in read_samples(sheet(text))[0]] == ["Max 1", "b"]
    joints = read_joints(sheet("station,dip,dipdir\nSD,40,10\nRange,50,20\nMean,45,15\nSD,7,7"))[0]
    assert joints.dip.tolist() == [40, 50]
    materials = read_materials(sheet("name,model,cohesion,phi\nAverage,mc,5,30\n-,-,-,-\nMean,,5,30"))[0]
    assert [each.name for each in materials] == ["Average"]


def test_units_above_the_header(sheet):
    assert read_samples(sheet("Lab 7\n,kPa\nsample,ucs\na,500"))[0][0].ucs == 500


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dip,dipdir,dip,dipdir\n1,2,3,4", "two columns headed"),
        ("azimuth,dip\n30,80", "dip direction or strike"),
        ("dip (%),dipdir\n30,80", "use deg or gon"),
        ("dip,direction\n80NW,030\n70SE,040\n60,45", "disagree with the dip direction"),
        ("dip,dipdir\n30,80\n\ndipdir,dip\n70,20", "row 4: starts a second table"),
        ("dip,dipdir\n30,80\n\ndip,dipdir,jrc\n70,20,5", "row 4: starts a second table"),
        ("dip,dipdir,spacing\n30,80,1\n,,ft\n30,80,1", "row 3: gives spacing a second unit"),
        ("dip,dipdir,spacing (m)\n,,ft\n30,80,1", "second unit"),
        ('station,dip,dipdir\nA,30,80\n",40,80\n",50,80\nB,60,80', "row 3: a quotation mark"),
        ('dip,dipdir,note\n30,80,"open\n40,80,tight', "row 2: a quotation mark"),
        ("dip dipdir cohesion phi\n30 80 10 35\n30 80 35\n30 80 10 35", "row 3: has fewer cells"),
        ("dip;dipdir;cohesion\n30;80;1.200", "point may mark thousands"),
        ("dip,dipdir,cohesion (\n30,80,400", "not a known unit"),
        ("dip,dipdir,x (ft),y (ft)\n30,80,1640000,16400000", "is in ft, but the DEM's grid is in m"),
        ("dip,dipdir,lat\n30,80,45", "no longitude column"),
        ("dip,dipdir,lat,lon\n30,80,9 E,45 N", "not a number"),
    ],
)
def test_what_could_be_misread_is_refused(sheet, text, message):
    with pytest.raises(InputError, match=f"sheet.csv.*{message}"):
        read_joints(sheet(text), MapSystem("EPSG:32632"))


def test_a_note_of_several_lines_is_one_cell(sheet):
    text = 'dip,dipdir,note\n30,80,"open, 2 mm\nwet, rough"\n40,80,6" core'
    assert read_joints(sheet(text))[0].dip.tolist() == [30, 40]


def test_positions_in_minutes_and_seconds_and_without_a_fix(sheet):
    survey, notes = read_joints(sheet("dip;dipdir;lat;lon\n30;80;39°45'36\"N;105 13 30 W\n30;80;0;0\n1;2;-1,125;2,250"))
    assert survey.position.ravel() == pytest.approx([-105.225, 39.76, np.nan, np.nan, 2.25, -1.125], nan_ok=True)
    assert "1 of the planes have no position" in notes[-1]
    assert read_joints(sheet("dip,dipdir,x,y,lat,lon\n30,80,5,6,,"))[0].position.tolist() == [[5, 6]]


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1250", "Łupek žlutý"), ("cp1251", "Гранит"), ("cp932", "花崗岩"), ("gbk", "花岗岩")]
)
def test_a_named_code_page(sheet, encoding, name):
    text = f"sample,ucs\n{name},80"
    for saved in (encoding, "utf-8", "utf-16"):
        assert read_samples(sheet(text, saved, f"|encoding={encoding}")) == read_samples(sheet(text))
    samples, notes = read_samples(sheet(text, encoding))
    assert (samples[0].ucs, "|encoding=" in notes[0]) == (80_000, True)
    with pytest.raises(InputError, match="not text in the encoding 'klingon'"):
        sheet(text, encoding, "|encoding=klingon")


def test_one_stray_byte_does_not_spoil_utf_8(sheet):
    assert read_samples(sheet("ucs,sample\n80,Vüdâ-Sö".encode() + b"\xe9"))[0][0].name == "Vüdâ-Söé"


@pytest.mark.parametrize("mark", ".,")
def test_a_mark_that_can_only_be_decimal(sheet, mark):
    lab = read_lab(sheet(f"sample;ucs;diameter (in)\na;80;1{mark}985"))
    assert lab.results["ucs_50mm"][0] == pytest.approx(80_000 * (1.985 * 25.4 / 50) ** 0.18)
    for heading in ("density (t/m3)", "density (kg/m3)"):
        assert read_samples(sheet(f"sample;{heading}\na;2{mark}650"))[0][0].unit_weight == pytest.approx(25.98762)


def test_too_many_rows(sheet):
    with pytest.raises(InputError, match="over 1,000,000 rows"):
        sheet("ucs\n" + "1\n" * (MOST_ROWS + 1))


AGS = ags_text(
    LOCA=[("LOCA_ID", "LOCA_NATE", "LOCA_NATN"), ("", "m", "m"), ("BH1", 500_010, 5_000_020), ("BH2", "", "")],
    RUCS=[("LOCA_ID", "SAMP_TOP", "RUCS_UCS"), ("", "m", "kPa"), ("BH1", 3.2, 35_400), ("BH2", 1.5, 50_000)],
    RDEN=[("LOCA_ID", "SAMP_TOP", "RDEN_BDEN"), ("", "m", "kg/m3"), ("BH1", 4.0, 2650)],
    RPLT=[("LOCA_ID", "SAMP_TOP", "RPLT_PLSI"), ("", "m", "MPa"), ("BH1", 5.0, 3.7)],
)


def test_ags_samples_lie_at_their_holes(sheet):
    samples, notes = read_samples(sheet(AGS), MapSystem("EPSG:32632"))
    assert [(each.name, each.position, each.ucs, each.unit_weight) for each in samples] == [
        ("BH1 3.2", (500_010, 5_000_020), 35_400, None),
        ("BH2 1.5", None, 50_000, None),
        ("BH1 4.0", (500_010, 5_000_020), None, pytest.approx(2.65 * 9.80665)),
    ]
    assert "left out (row 21)" in notes[-1]
    in_degrees = AGS.replace("NATE", "LON").replace("NATN", "LAT").replace("500010", "9:00:00")
    placed = read_samples(sheet(in_degrees.replace("5000020", "45:00:00")), MapSystem("EPSG:32632"))[0][0]
    assert placed.position == pytest.approx((500_000, 4_982_950.4), abs=0.1)
    for text, message in (
        ('"**PROJ"\n"*PROJ_ID"', "no row with a UCS"),
        (AGS.replace('"3.2",', ""), "2 values for 3 headings"),
    ):
        with pytest.raises(InputError, match=message):
            read_samples(sheet(text))


def _text(rows, delimiter=",", **more):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **more).writerows(rows)
    return text.getvalue()


def _saved_again(rows, rng, folder):
    """The same table under a random mix of the changes that people and spreadsheets make."""
    header, *data = rows
    order, form = rng.permutation(len(header)), rng.choice([",", ";", "\t", "|", " ", "xlsx"])
    header, data = [header[i] for i in order], [[row[i] for i in order] for row in data]
    names, units = zip(*(re.fullmatch(r"(\w+) ?\(?(.*?)\)?", each).groups() for each in header))
    names = [[name, name.upper(), name.replace("_", " ").title()][rng.integers(3)] for name in names]
    style = "{} ({})" if form == " " else rng.choice(["{} ({})", "{} [{}]", "{}, {}", "{}\n({})", "row"])
    top = [names, units] if style == "row" else [[style.format(n, u) if u else n for n, u in zip(names, units)]]
    comma, grouped = form != "," and rng.random() < 0.5, rng.random() < 0.5

    def typed(cell):
        if not re.fullmatch(r"[\d.]+", cell):
            return cell or ("-" if form == " " else rng.choice(["", "n/a"]))
        if form == "xlsx":
            return float(cell)
        text = f"{float(cell):,.2f}" if grouped else cell
        return text.translate(str.maketrans(",.", ".,")) if comma else text

    title = [["Red Canyon quarry"], ["Logged 2015"], []] * rng.integers(2)
    rows = [*title, *top, *[[]] * rng.integers(2), *([typed(cell) for cell in row] for row in data), [], []]
    if form == "xlsx":
        return write_workbook(folder / "again.xlsx", Sheet1=rows, Sheet2=[])
    text = _text(rows, str(form), lineterminator=rng.choice(["\n", "\r\n"]), quoting=int(rng.integers(2)))
    (folder / "again.txt").write_bytes(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return folder / "again.txt"


@pytest.mark.parametrize("name", ["joints", "samples", "materials"])
def test_the_sample_tables_read_the_same_however_they_are_saved(name, tmp_path):
    def content(path):
        read = {"joints": read_joints, "samples": read_samples, "materials": read_materials}[name](read_sheet(path))[0]
        return str([each.tolist() for each in vars(read).values()] if name == "joints" else read)

    path, rng = ROOT / f"resources/sample_quarry/{name}.csv", np.random.default_rng(9)
    rows, clean = list(csv.reader(path.read_text().splitlines())), content(path)
    for _ in range(80):
        again = _saved_again(rows, rng, tmp_path)
        assert content(again) == clean, again.read_bytes()[:400]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("read", "text"),
    [
        (import_joints, "site;lat;lon;strike;dip;spacing\n;;;gon;gon;ft\nA;45°1'2\";9,5;N30E;80NW;1,5\nA;;;10;20;\n"),
        (import_joints, "# strike dip\n162 74sw\nn72e 62nw\n"),
        (import_samples, "sample x y load (kN) diameter length\nA 1 2 200 50 100\nB 3 4 20 50 25\n"),
        (import_samples, AGS),
        (read_lab, AGS),
        (lambda sheet: read_heights([sheet], "EPSG:32632"), "E,N,RL (ft)\n0,0,1\n9,0,2\n0,9,3\n"),
    ],
)
def test_a_mangled_sheet_ends_in_a_result_or_a_user_error(sheet, read, text):
    rng, outcomes = np.random.default_rng(9), set()
    for _ in range(300):
        try:
            found = read(sheet(mangled(text, rng)))
        except InputError:
            outcomes.add("error")
            continue
        outcomes.add("result")
        for row in getattr(found, "rows", ()):
            assert all(math.isfinite(value) for value in row.values() if isinstance(value, float))
            assert 0 <= row.get("dip", 0) <= 90
            assert 0 <= row.get("dip_direction", 0) < 360
    assert outcomes == {"result", "error"}
