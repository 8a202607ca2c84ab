"""Whatever a parser is given, it ends in a result or an InputError. ``make fuzz`` tries many more inputs."""

import copy
import json
import os
import re
import shutil
from contextlib import suppress

import numpy as np
import pyproj
import pytest
from saved_files import PIECES, ags_text
from scan_files import CORNERS, FACES, FILES, POINTS, key_records, las_file, ply_bytes
from shapely.geometry import Point
from walls import Pit, face

from highwall.engine.errors import InputError
from highwall.engine.results.journal import Journal, entry_of, tables_of
from highwall.engine.run.resurvey import Resurvey
from highwall.engine.section_file.file import read_section_file
from highwall.engine.settings.settings import Settings
from highwall.engine.site.faults import read_faults
from highwall.engine.site.inputs import Inputs
from highwall.engine.site.site import Site
from highwall.engine.site.stored_inputs import stored_inputs
from highwall.engine.tables.joint_sheet import read_joints
from highwall.engine.tables.lab_sheet import read_lab
from highwall.engine.tables.material_sheet import read_materials
from highwall.engine.tables.sample_sheet import read_samples
from highwall.engine.tables.sheet import read_text_sheet
from highwall.engine.tables.station_sheet import read_stations
from highwall.standalone.files import open_inputs
from highwall.standalone.scans import read_survey

CASES = int(os.environ.get("FUZZ_CASES", "30"))
SEED = int(os.environ.get("FUZZ_SEED", "0"))
CELLS = [
    *PIECES,
    *("", "-1", "90", "360", "1e308", "1e-320", "inf", "nan", "1,234", "8-10", ">20", "<0", "0-360", "1.2.3-4", "~"),
    *("not tested", "Notes:", "Mean (MPa)", "(cm)", "angle", "direction", "N30E", "60/120", "L", "axial", "GROUP"),
]
VALUES = [
    None,
    True,
    -1,
    0,
    1,
    90,
    1e-320,
    1e12,
    1e308,
    10**400,
    float("nan"),
    "",
    "x",
    [],
    {},
    [[]],
    [[0, 0]],
    {"a": 1},
]
AGS = ags_text(
    LOCA=[["LOCA_ID", "LOCA_NATE", "LOCA_NATN"], ["", "m", "m"], ["BH1", 500000, 5000000]],
    GEOL=[["LOCA_ID", "GEOL_TOP", "GEOL_BASE", "GEOL_DESC"], ["", "m", "m", ""], ["BH1", 0, 9, "LIMESTONE"]],
    DISC=[["LOCA_ID", "DISC_TOP", "DISC_DIP", "DISC_DIR"], ["", "m", "deg", "deg"], ["BH1", 2, 64, 118]],
    RUCS=[["LOCA_ID", "SPEC_DPTH", "RUCS_SDIA", "RUCS_UCS"], ["", "m", "mm", "MPa"], ["BH1", 3, 54, 80]],
)
JOINTS = "No,Orientation,,Spacing,Length,JRC,Set\n,Dip,Dip dir,(cm),(m),,\n1,64,118,40,>20,8-10,A\n2,66,121,<6,3,7,\n"
SHEETS = {
    "joints": (read_joints, JOINTS),
    "strikes": (read_joints, "site,strike,dip,type,count,x,y,z\nA,N30E,80NW,joint,2,1,2,3\nA,10,20,fault,1,,,\n"),
    "materials": (
        read_materials,
        "name,model,unit_weight,cohesion,phi,ucs,mi,gsi,D,bottom_depth\ntill,mc,20,10,32,,,,,3\nrock,hb,26,,,86,28,60,1,\n",
    ),
    "samples": (read_samples, "Sample,x,y,UCS,Density\n,,,MPa,kg/m3\nU1,1,2,72,2650\nU2,3,4,>250,2660\nMean,,,80,\n"),
    "loads": (read_lab, "sample,test,load (kN),diameter,length\nA,ucs,200,50,100\nB,brazilian,20,50,25\nC,plt,8,50,\n"),
    "triaxial": (read_lab, "sample,sigma3 (MPa),sigma1 (MPa),sigma1r\nA,0,60,\nB,5,100,40\nC,10,130,70\n"),
    "stations": (read_stations, "station,ucs,rqd,spacing,condition_rating,jn,jr,ja\nA,80,70-80,0.4,20,9,1.5,2\n"),
    "ags joints": (read_joints, AGS),
    "ags samples": (read_samples, AGS),
    "ags lab": (read_lab, AGS),
}
SOIL = {"model": "mohr_coulomb", "cohesion": 3, "friction_angle": 20}
ROCK = {"unit_weight": 26, "sigma_ci": 80e3, "mi": 10, "gsi": 50, "disturbance": 0.7}
SECTION = {
    "units": "m-kN",
    "ground": [[0, 25], [30, 25], [50, 35]],
    "materials": {
        "soil": {**SOIL, "unit_weight": 20, "ru": 0.1, "weak_planes": [{**SOIL, "inclination": 30}]},
        "rock": {**ROCK, "model": "hoek_brown"},
        "broken": {**ROCK, "model": "joseph_barron", "base_friction_angle": 30},
        "bridges": {**SOIL, "model": "rock_bridges", "unit_weight": 26, "transition": 500},
        "fill": {"model": "power_law", "unit_weight": 20, "coefficient": 2, "exponent": 0.8},
        "joint": {"model": "joint", "unit_weight": 26, "friction_angle": 30, "jrc": 8, "jcs": 50e3},
    },
    "regions": [{"material": "soil", "polygon": [[0, 0], [0, 40], [50, 40], [50, 0]]}],
    "water": {"line": [[0, 20], [50, 30]]},
    "tension_crack": {"depth": 2, "fill": 0.5},
    "loads": [{"x0": 40, "x1": 45, "q0": 10}],
    "anchors": [{"head": [40, 30], "end": [48, 25], "force": 100, "mode": "passive"}],
    "search": {"exit": [0, 30], "windows": [{"entry": [40, 50]}], "min_depth": 1},
    "sarma": {"angles": [80], "bases": [{"cohesion": 1, "friction_angle": 30}]},
}


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def damaged_text(text, rng):
    """A few cells replaced, rows moved, lost or doubled, or keys slipped."""
    rows = [re.split("(?<=,)", line) for line in text.split("\n")]
    for _ in range(rng.integers(1, 4)):
        row, kind = pick(rng, rows), rng.integers(8)
        at = rng.integers(len(row))
        if kind < 4:
            row[at] = pick(rng, CELLS) + ("," if row[at].endswith(",") else "")
        elif kind < 6:
            cut = rng.integers(len(row[at]) + 1)
            row[at] = row[at][:cut] + pick(rng, CELLS) + row[at][cut + rng.integers(3) :]
        elif kind == 6:
            rows.insert(rng.integers(len(rows)), list(row))
        else:
            row[:] = row[:at] or [""]
    text = "\n".join(map("".join, rows)).replace(",", pick(rng, ",,,,;\t "))
    return text.encode(pick(rng, ["utf-8", "utf-8", "utf-16", "cp1252"]), errors="replace")


def places_in(content):
    keys = content if isinstance(content, dict) else range(len(content)) if isinstance(content, list) else ()
    return [place for key in keys for place in ((content, key), *places_in(content[key]))]


def damaged_json(content, rng):
    """One or two values replaced or lost, and now and then the end cut off."""
    holder = [copy.deepcopy(content)]
    for _ in range(rng.integers(1, 3)):
        parent, key = pick(rng, places_in(holder))
        if parent is not holder and rng.random() < 0.2:
            del parent[key]
        else:
            parent[key] = copy.deepcopy(pick(rng, VALUES))
    text = json.dumps(holder[0])
    return text[: rng.integers(len(text))] if rng.random() < 0.05 else text


def fuzz(damage, read):
    """Fails with the shortest input for each kind of other outcome."""
    rng, faults = np.random.default_rng(SEED), {}
    for _ in range(CASES):
        given = damage(rng)
        try:
            with suppress(InputError):
                read(given)
        except Exception as error:
            faults.setdefault(f"{type(error).__name__}: {re.sub(r'[0-9]+', '#', str(error))[:60]}", []).append(given)
    if faults:
        pytest.fail("\n".join(f"{kind} from {min(map(repr, inputs), key=len)}" for kind, inputs in faults.items()))


def saved(path, data):
    path.write_bytes(data)
    return path


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    files = Pit(tmp_path_factory.mktemp("site"), face(20, 60)).files()
    with open_inputs(files) as inputs:
        yield Site(Inputs(**inputs), Settings())


@pytest.mark.parametrize("name", SHEETS)
def test_sheets(name, tmp_path):
    read, text = SHEETS[name]
    path = tmp_path / ("sheet.ags" if text is AGS else "sheet.csv")
    fuzz(lambda rng: damaged_text(text, rng), lambda data: read(read_text_sheet(saved(path, data))))


def damaged_bytes(data, rng):
    """A few bytes changed, lost or added, most often near the top, and now and then the end cut off."""
    data = bytearray(data)
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(min(len(data), pick(rng, [400, len(data)])))
        new = pick(rng, [b"\xff", b"\0", bytes([rng.integers(256)]), b"9", b"-", pick(rng, CELLS).encode()[:20]])
        data[at : at + pick(rng, [len(new), len(new), 0, 3])] = new
    return bytes(data[: rng.integers(len(data))] if rng.random() < 0.1 else data)


KEYS = {3072: 32767, 2048: 4326, 3075: 1, 3076: 9003, 3080: 15.0, 3082: 5e5, 4096: 6360}
SURVEYS = {
    "keys.las": lambda path: las_file(path, "1.2", 1, records=key_records(KEYS)).read_bytes(),
    "wkt.las": lambda path: las_file(path, crs=pyproj.CRS(32633)).read_bytes(),
    "cloud.laz": lambda path: las_file(path).read_bytes(),
    "cloud.ply": lambda _: ply_bytes("binary_big_endian", POINTS, comment="crs EPSG:32633", kind="float"),
    "binary.ply": lambda _: ply_bytes("binary_little_endian", CORNERS, FACES),
    "text.ply": lambda _: ply_bytes("ascii", CORNERS, FACES),
    "cloud.pts": lambda _: b"//X Y Z(ft) Classification\n3\n1.5 2 3 2\n4.5 5 6 2\n7.5 8 9 1\n",
    "cloud.asc": lambda _: b"1,5;2;3;9\n4,5;5;6;9\n7,5;8;9;9\n",
    **dict.fromkeys(
        ("mesh.obj", "mesh_text.stl", "mesh_binary.stl", "tin_feet.xml", "strings.str", "surface.dtm"),
        lambda path: (FILES / path.name).read_bytes(),
    ),
}


@pytest.mark.filterwarnings("ignore::DeprecationWarning:laspy")
@pytest.mark.parametrize("name", SURVEYS)
def test_surveys(name, tmp_path):
    whole = SURVEYS[name](tmp_path / name)
    shutil.copy(FILES / "surface.str", tmp_path)

    def read(data):
        survey = read_survey(str(saved(tmp_path / name, data)))
        parts = [each.points for each in survey.chunks()] if hasattr(survey, "chunks") else []
        assert all(np.isfinite(each).all() for each in (*parts, getattr(survey, "vertices", 0)))

    read(whole)
    fuzz(lambda rng: damaged_bytes(whole, rng), read)


def test_faults(site, tmp_path):
    x, y = site.grid.outline.mean(axis=0)
    text = f"name,x,y,z,dip,dip_direction,friction_angle,length\nF,{x},{y},10,50,135,20,>20\nG,{x},{y},,70,10,,\n"

    def read(data):
        return read_faults(read_text_sheet(saved(tmp_path / "faults.csv", data)), site.grid, site.centre, None, 0, [])

    assert len(read(text.encode())) == 2
    fuzz(lambda rng: damaged_text(text, rng), read)


def test_section_files(tmp_path):
    def read(text):
        return read_section_file(saved(tmp_path / "section.json", text.encode()))

    assert len(read(json.dumps(SECTION)).model.materials) == len(SECTION["materials"])
    fuzz(lambda rng: damaged_json(SECTION, rng), read)


def test_stored_inputs(site):
    stored = {row["input"]: json.loads(row["content"]) for row in stored_inputs(site)}

    def damage(rng):
        name = pick(rng, list(stored))
        return name, damaged_json(stored[name], rng)

    def read(change):
        contents = dict([*((name, json.dumps(content)) for name, content in stored.items()), change])
        rows = [{"input": name, "content": text} for name, text in contents.items()]
        earlier = {"sections": [{"name": "S1"}], "runs": [{"height_unit": "m"}], "stored_inputs": rows}
        Resurvey(earlier, site.system.wkt).site({"dem": site.inputs.dem}, {})

    fuzz(damage, read)


def test_the_journal(tmp_path):
    """What it cannot read it passes over, so not even an InputError is right."""
    journal, path = Journal(str(tmp_path / "out.gpkg")), tmp_path / "out.gpkg.resume"
    tables = {"sections": [{"name": "S1", "fos": 1.5, "geometry": Point(1, 2)}]}
    with journal:
        journal.put(entry_of("key", tables))
    whole = path.read_bytes()
    filled = np.flatnonzero(np.frombuffer(whole, np.uint8))

    def damage(rng):
        return [(int(pick(rng, filled)), int(rng.integers(256))) for _ in range(rng.integers(1, 4))]

    def read(changes):
        data = bytearray(whole)
        for at, value in changes:
            data[at] = value
        saved(path, data)
        assert [tables_of(each) for each in journal.entries().values()] in ([], [tables])
        with journal:
            journal.put(entry_of("other", {}))

    fuzz(damage, read)
