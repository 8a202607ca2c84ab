"""Headers of several rows, ranges and bounds, and what stands under a table."""

import math

import numpy as np
import pytest
from saved_files import write_workbook

from highwall.engine.errors import InputError
from highwall.engine.results.imported import import_joints
from highwall.engine.tables.joint_sheet import read_joints
from highwall.engine.tables.lab_sheet import read_lab
from highwall.engine.tables.material_sheet import read_materials
from highwall.engine.tables.sample_sheet import read_samples
from highwall.engine.tables.sheet import Sheet
from highwall.engine.tables.station_sheet import read_stations
from highwall.standalone.files import read_sheet

BOUNDS = "No,Dip,Dip direction,Spacing (m),Persistence (m)\n1,64,118,0.4,>20\n2,66,121,<0.06,3\n3,62,115,0.5,<1"


def sheet(text):
    delimiter = ";" if ";" in text else ","
    return Sheet("sheet.csv", [line.split(delimiter) for line in text.split("\n")], delimiter=delimiter)


def strengths(text):
    samples, notes = read_samples(sheet(text))
    lab = read_lab(sheet(text)).results["ucs"]
    found = [each.ucs / 1000 for each in samples if each.ucs]
    assert (lab[np.isfinite(lab)] / 1000).tolist() == found
    return found, " ".join(notes)


@pytest.mark.parametrize(
    ("text", "measure", "expected"),
    [
        ("Joint,Dip,Dip,Trace\nnumber,angle,direction,length (m)\n1,64,118,3.5", "length", 3.5),
        ("No,Orientation,,Spacing\n,Dip,Dip direction,(cm)\n1,64,118,40", "spacing", 0.4),
        ("No,Dip,Dip direction,Spacing\n,0-90,0-360,cm\n1,64,118,40", "spacing", 0.4),
        ("No,Dip,Dip direction,JRC\n,00°–90°,000 to 359,0-20\n1,64,118,7", "jrc", 7),
        ("Bench 3\nDip,,Joint,\ndirection,angle,spacing,length\ndeg,deg,mm,ft\n118,64,400,10", "length", 3.048),
        ("Orientation,,Size (cm),,Remarks\nDip,Dip dir,Spacing,Length\n64,118,40,300,wet", "length", 3),
        ("Face,,Joint,,\nDip,Dip dir,Dip,Dip dir,Spacing\n70,90,64,118,2", "spacing", 2),
        ("Site,North pit\nNo,Dip,Dip direction,Spacing\n1,64,118,2", "spacing", 2),
    ],
)
def test_headers_of_several_rows(text, measure, expected):
    survey = read_joints(sheet(text))[0]
    assert (survey.dip.tolist(), survey.dip_direction.tolist(), survey.station.tolist()) == ([64], [118], [""])
    assert getattr(survey, measure) == pytest.approx([expected])


def test_a_header_of_two_rows_on_each_page():
    page = "Dip,Dip,Trace\nangle,direction,length\n64,118,3\n"
    assert read_joints(sheet(page * 2))[0].dip.tolist() == [64, 64]


@pytest.mark.parametrize(
    "text",
    [
        "Sample,Bulk,Compressive,Tensile\nnumber,density,strength,strength\n,kg/m3,MPa,MPa\nU2,2660,80,6.6",
        "Sample,Strength (kPa),\n,UCS,Tensile\nU2,80000,6600",
    ],
)
def test_a_lab_header_of_several_rows(text):
    results = read_lab(sheet(text)).results
    assert (*results["ucs"], *results["tensile_strength"]) == pytest.approx((80_000, 6_600))


def test_merged_cells(tmp_path):
    rows = [
        ["Face mapping, bench 3"],
        ["No", "Orientation", None, "Spacing (cm)", "Set"],
        [None, "Dip", "Dip direction"],
        *([1, 64, 118, 40, "A"], [2, 66, 121, 60], [3, 62, 115, 50], [4, 31, 5, 200, "B"], [5, 35, 9, 100]),
    ]
    survey, notes = read_joints(read_sheet(write_workbook(tmp_path / "book.xlsx", joints=rows), "joints"))
    assert "".join(survey.set_name) == "AAABB"
    assert survey.spacing == pytest.approx([0.4, 0.6, 0.5, 2, 1])
    assert "each Set is written once" in " ".join(notes)


@pytest.mark.parametrize("sets", [("A", "A", "", "B", ""), ("A", "B", "C", "", ""), ("", "A", "", "B", "")])
def test_joints_in_no_set_stay_so(sets):
    text = "dip,dipdir,set\n" + "\n".join(f"60,100,{name}" for name in sets)
    assert tuple(read_joints(sheet(text))[0].set_name) == sets


def test_ranges():
    text = "Dip,Dip direction,JRC,JCS (MPa),Spacing (m)\n64,118,8-10,70,0.2-0.6\n66,121,6-8,70,0.4\n62,115,10,70,0.6-2"
    survey, notes = read_joints(sheet(text))
    assert (*survey.jrc, *survey.spacing) == pytest.approx((9, 7, 10, 0.4, 0.4, 1.3))
    assert "in JRC, the middle of each range was taken: 9 for '8-10', 7 for '6-8' (row 2, 3)" in " ".join(notes)


@pytest.mark.parametrize(
    ("typed", "spacing", "length"),
    [
        ("0,2 – 0,6", 0.4, 0.6),
        ("1 bis 3", 2, 3),
        ("20 to 60 cm", 0.4, 0.6),
        ("≥ 2", 2, math.inf),
        ("20+", 20, math.inf),
        (">10 ft", 3.048, math.inf),
        ("<0,06", 0.06, 0.06),
        ("ca. 3", 3, 3),
        ("not measured", math.nan, math.nan),
    ],
)
def test_what_is_taken_for_a_cell_that_is_not_one_number(typed, spacing, length):
    survey, notes = read_joints(sheet(f"dip;dipdir;spacing;length\n64;118;{typed};{typed}"))
    assert (*survey.spacing, *survey.length) == pytest.approx((spacing, length), nan_ok=True)
    assert sum(repr(typed) in note for note in notes) == 2


def test_a_joint_whose_end_was_not_seen_has_none():
    survey, notes = read_joints(sheet(BOUNDS))
    assert (survey.length.tolist(), survey.spacing.tolist()) == ([math.inf, 3, 1], [0.4, 0.06, 0.5])
    assert "no end: '>20' (row 2)" in " ".join(notes)
    rows = import_joints(sheet(BOUNDS)).rows
    layer = Sheet("layer", [list(rows[0]), *(list(row.values()) for row in rows)])
    assert read_joints(layer)[0].length.tolist() == [math.inf, 3, 1]


def test_a_bound_falls_in_its_own_class():
    text = "station,ucs,rqd,spacing,condition_rating\nA,>250,80,>2,20\nB,300,80,3,20"
    bounded, beyond = read_stations(sheet(text))[0]
    assert bounded.rmr_dry == beyond.rmr_dry


def test_bounds_and_missing_tests():
    found, notes = strengths("Sample,UCS (MPa)\nU1,182\nU2,>250\nU3,205\nU4,191\nU5,not tested")
    assert found == [182, 250, 205, 191]
    assert ("'>250'" in notes, "'not tested'" in notes) == (True, True)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_joints, "dip,dipdir,jrc\n60,100,10-8", "from less to more"),
        (read_joints, "dip,dipdir,spacing\n60,100,1-2 kPa", "not a number"),
        (read_joints, "dip,dipdir,x,y\n60,100,10-20,5", "the one value"),
        (read_joints, "dip,dipdir\n0-100,0-400\n60,100", "gon"),
        (read_joints, "Dip,Dip,Cohesion\nangle,direction,МПа\n60,100,1", "not a known unit"),
        (read_joints, "No,,,,Cohesion\n,Dip,Dip dir,Set,МПа\n1,60,100,A,1", "not a known unit"),
        (read_joints, "Before,,After,\nDip,Dip dir,Dip,Dip dir\n70,90,60,100", "two columns"),
        (read_materials, "name,model,unit_weight,cohesion,phi\na,mc,20,5,25-35", "the one value"),
    ],
)
def test_what_has_no_one_reading_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(sheet(text))


@pytest.mark.parametrize(
    "under",
    [
        "Mean (MPa),81\nS.D. (MPa),7.3\nCoV (%),9\nNo. of tests,5\nCharacteristic value,69",
        ",,\nNotes:,,\nLoading rate (MPa/s),0.75,\nSpecified minimum,25,",
        "Mittelwert [MPa],81,2660\nStandardabweichung,7,12\nAnzahl der Proben,3\nRechenwert,60,2600",
        "Número de ensayos,3\nDesviación estándar,9\nn,3",
        "UCS mean,81\n5th percentile,70\nLower 95% limit,66",
        "\nPlaten diameter,54\nTemperature (°C),21",
        "Remarques\n1. Essais selon la norme 94,2\nVitesse 2,0.5",
        "Tested by: A. Smith,2024",
    ],
)
def test_what_stands_under_the_tests_is_no_test(under):
    found, notes = strengths(f"Sample,UCS (MPa),Density (kg/m3)\nU1,72,2650\nU2,80,2660\nU3,91,2680\n{under}")
    assert (found, "was left out" in notes) == ([72, 80, 91], True)


@pytest.mark.parametrize(
    "rows",
    [
        "U1,72\nMean,72\nU2,80\nSpare,91",
        "U1,72\n\nSpare,80\nU3,91",
        "Granite,72\nMean,72\n\nShale,80\nChalk,91",
        "U1,72\nNotes:\nRate,1\nU2,80\nU3,91",
        "L,72\nMean,72\nN,80\nS,91",
    ],
)
def test_tests_after_a_summary_or_a_gap_are_kept(rows):
    assert strengths(f"Sample,UCS\n{rows}")[0] == [72, 80, 91]
