import numpy as np
import pytest
from walls import SHARED, needs_shared

from highwall.engine.errors import InputError
from highwall.engine.tables.joint_sheet import read_joints
from highwall.engine.tables.material_sheet import read_materials
from highwall.engine.tables.sample_sheet import read_samples
from highwall.engine.terrain.coordinates import MapSystem
from highwall.standalone.files import read_sheet


@pytest.fixture
def sheet(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "sheet.csv").write_bytes(text.encode(encoding) if isinstance(text, str) else text)
        return read_sheet(tmp_path / "sheet.csv")

    return write


def planes(survey):
    return list(zip(survey.dip.tolist(), survey.dip_direction.tolist()))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("N30E 80NW", (80, 300)),
        ("strike/dip\n030/80", (80, 120)),
        ("dip/dip direction\n80/300", (80, 300)),
        ("Strike,Dip\nN 15° W,22° SW", (22, 255)),
        ("STRIKE;DIP;Dip_direction\n40;63;W", (63, 310)),
        ("Dip Direction (°)\tDip (°)\n360\t60,5", (60.5, 0)),
        ("Quarry survey, 2026\n\nstation,dipdir,dip\n,deg,deg\nA,301,72\n\n", (72, 301)),
        ("72,301\n", (72, 301)),
    ],
)
def test_notations(sheet, text, expected):
    assert planes(read_joints(sheet(text))[0]) == [expected]


def test_bare_bearings_are_a_question(sheet):
    with pytest.raises(InputError, match="dip direction or strike"):
        read_joints(sheet("282\t86\n264\t78\n"))
    assert planes(read_joints(sheet("282\t86\n"), convention="strike-dip")[0]) == [(86, 12)]


def test_rows_left_out_are_counted_by_reason(sheet):
    survey, notes = read_joints(
        sheet("type,dip,dip_direction\njoint,60,10\nLineation,20,100\njoint,95,10\njoint,,10\n")
    )
    assert planes(survey) == [(60, 10)]
    assert all(
        part in notes[1]
        for part in (
            "1 for a lineation, not a plane (row 3)",
            "1 for dip outside 0 to 90 (row 4)",
            "1 for no dip (row 5)",
        )
    )


def test_swapped_columns_are_refused(sheet):
    with pytest.raises(InputError, match="right way round"):
        read_joints(sheet("dip,dip_direction\n282,86\n264,78\n185,20\n71,72\n"))


def test_joint_units_positions_and_rebound(sheet):
    text = (
        "station,lat,lon,dip,dip_direction,spacing (ft),JCS_MPa,basic_friction_angle,rebound,fresh_rebound\n"
        "A,45,9,60,10,10,50,30,30,40\nA,,,50,20,,,,,\n"
    )
    survey = read_joints(sheet(text), MapSystem("EPSG:32632"))[0]
    assert survey.position == pytest.approx(np.array([[500_000, 4_982_950.4]] * 2), abs=0.1)
    assert (survey.spacing[0], survey.jcs[0], survey.friction_angle[0]) == pytest.approx((3.048, 50e3, 25))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("sample,ucs (psi),density (lb/ft3)\nÄ,12466,164\n", "utf-8-sig"),
        ('Sample ID,UCS [psi],Density (lb/ft³)\r\nÄ,"12,466",164\r\n', "cp1252"),
        ("sample\tucs\tdensity\n\tMPa\tkg/m3\nÄ\t85.95\t2627\n", "utf-16"),
        ("sep=;\nsample;ucs_kPa;density\nÄ;85.950,0;2,627\n", "utf-8"),
    ],
)
def test_one_sample_in_several_dresses(sheet, text, encoding):
    (sample,) = read_samples(sheet(text, encoding))[0]
    assert (sample.name, sample.ucs, sample.unit_weight) == (
        "Ä",
        pytest.approx(85_950, rel=1e-4),
        pytest.approx(25.762, rel=1e-4),
    )


def test_a_summary_row_an_unknown_column_and_a_guessed_encoding_are_reported(sheet):
    samples, notes = read_samples(sheet("sample,ucs,Prüfer\na,80,x\nb,60,y\nMean,70,\n", "cp1252"))
    assert [each.name for each in samples] == ["a", "b"]
    assert all(words in " ".join(notes) for words in ("not used: Prüfer", "Windows-1252", "row 4 is a summary"))


def test_full_width_brackets_and_digits(sheet):
    assert read_samples(sheet("sample,ucs（kPa）\na,８００００\n"))[0][0].ucs == 80_000


HEAD = "name,model,unit_weight,ucs,mi,gsi\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "a,hoek_brown,26,16500,28,60", r"row 2: ucs is 16500.*looks like psi.*'ucs \(psi\)'"),
        (HEAD + "a,hoek_brown,2.7,80,28,60", "looks like t/m3"),
        (HEAD + "a,hoek_brown,26,80,28,160", "gsi is 160; it must be from 0 to 100"),
        (HEAD + "a,hoek_brown,26,-80,28,60", "ucs is -80"),
        (HEAD + "a,hoek_brown,26,80,,60", "needs mi"),
        (HEAD + "a,granite,26,80,28,60", "hoek_brown or mohr_coulomb"),
        (HEAD + "a,hoek_brown,26,about 80,28,60", "write a number"),
        (HEAD + "a,hoek_brown,26,5,80,28,60", "more cells than the header"),
        (HEAD.replace("ucs", "ucs (furlongs)") + "a,hoek_brown,26,80,28,60", "not a known unit"),
        ("name;model;unit_weight;ucs (psi);mi;gsi\na;hoek_brown;26;9,019;28;60", "thousands or decimals"),
        (HEAD, "has 0 materials"),
    ],
)
def test_bad_materials_name_the_file_the_field_and_the_mend(sheet, text, message):
    with pytest.raises(InputError, match=f"sheet.csv.*{message}"):
        read_materials(sheet(text))


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (read_joints, "station,x,y,dip,dip_direction,jrc\nA,1,2,60,100,8\nB,3,4,70,200,\n"),
        (read_samples, "sample,x,y,ucs (psi),density\nA,1,2,9019,2.6\n"),
        (read_materials, HEAD + "a,hoek_brown,26,80,28,60\n"),
    ],
)
def test_a_mangled_sheet_ends_in_a_result_or_a_user_error(sheet, read, text):
    rng, outcomes = np.random.default_rng(2), set()
    for _ in range(400):
        data = bytearray(text.encode())
        for _ in range(rng.integers(1, 5)):
            at = rng.integers(len(data))
            data[at : at + rng.integers(4)] = [
                b",",
                b";",
                b"\n",
                b'"',
                b"(",
                b"-",
                b"e999",
                b"\xff",
                b"\x00",
                b" ",
                b"N",
                b".",
            ][rng.integers(12)]
        try:
            outcomes.add(bool(read(sheet(bytes(data)))[0]))
        except InputError:
            outcomes.add("error")
    assert outcomes == {True, "error"}


@needs_shared
@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("dip_dipdir_noheader.txt", (72, 301)),
        ("fractures_mixed_quadrant.txt", (74, 252)),
        ("fieldmove_joints_utm15n.csv", (82, 277)),
        ("strike_dip_letter_column.csv", (63, 310)),
        ("strabospot_export.xlsx", (50, 210)),
        ("quadrant_spanish_latin1.csv", (22, 255)),
    ],
)
def test_real_joint_sheets(name, first):
    assert planes(read_joints(read_sheet(SHARED / "data/joints" / name))[0])[0] == first
