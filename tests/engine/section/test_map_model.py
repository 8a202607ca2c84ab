"""Materials, water and loads taken from the map."""

import json
import math

import numpy as np
import pytest
from shapely.geometry import Polygon
from slice_cases import CASES
from walls import Pit, check, face

from highwall.api import analyse_pit

SOILS = "name,model,unit_weight,cohesion,friction_angle"
ACADS_3 = [(0, 0), (24.5, 12.25)]
PLAIN = {"tension_crack": "none"}


def model_of(tables):
    return json.loads(tables["section_models"][0]["content"])


def areas_of(tables):
    found = {}
    for region in model_of(tables)["regions"]:
        found[region["material"]] = found.get(region["material"], 0) + Polygon(region["polygon"]).area
    return found


def test_a_seam_between_two_levels_is_acads_3(tmp_path):
    materials = f"{SOILS},top,bottom\nsoil,mohr_coulomb,18.84,28.5,20,,\nweak,mohr_coulomb,18.84,0,10,99.25,98.75"
    tables = analyse_pit(
        **Pit(tmp_path, ACADS_3, 47).files(materials, ((-23, 0), (41, 0))),
        water_level=98.75,
        search="noncircular",
        **PLAIN,
    )
    assert check(tables, "rock_mass")["fos"] == pytest.approx(1.246, rel=0.03)


def test_contact_and_water_rasters_and_load_polygons_are_acads_4(tmp_path):
    pit, case = Pit(tmp_path, ACADS_3, 290), CASES["acads_4"].section
    contacts = [
        pit.raster(f"{name}.tif", lambda uphill, _, z=z: 72.25 + z + 0.28 * (uphill + 23))
        for name, z in (("roof", 18.88), ("Floor", 18.28))
    ]
    water = pit.raster(
        "water.tif", lambda uphill, _: 72.25 + np.interp(uphill + 43, *np.transpose(case["water"]["line"]))
    )
    ramp = [(27 + step, 28 + step, {"pressure": 21 + 2 * step}) for step in range(10)]
    materials = (
        f"{SOILS},top_surface,bottom_surface\nweak,mohr_coulomb,18.84,0,10,roof,floor.tif\n"
        "soil,mohr_coulomb,18.84,28.5,20,,"
    )
    files = pit.files(
        materials,
        ((-23, 0), (41, 0)),
        contacts=contacts,
        water=water,
        loads=pit.areas("loads", (-20, 0, {"pressure": 20}), *ramp),
    )
    assert check(analyse_pit(**files, search="noncircular", **PLAIN), "rock_mass")["fos"] == pytest.approx(
        0.707, rel=0.03
    )


def test_a_pond_holds_the_wall_but_groundwater_does_not(tmp_path):
    files = Pit(tmp_path, [(0, 0), (22.86, 9.144)], 10).files(
        f"{SOILS}\nsoil,mohr_coulomb,20.107,4.788,20", ((-15, 0), (40, 0))
    )
    assert check(analyse_pit(**files, pond_level=118.3, **PLAIN), "rock_mass")["fos"] == pytest.approx(
        1.599, rel=0.01
    )  # Duncan and Wright
    seeping = [
        check(analyse_pit(**files, **water, **PLAIN), "rock_mass")["fos"]
        for water in ({"water_level": 118.3}, {"water_depth": 0})
    ]
    assert seeping[0] == pytest.approx(seeping[1], rel=1e-3)
    assert seeping[0] < 1


def test_domains_overburden_and_a_blasted_skin_make_the_regions(tmp_path):
    pit = Pit(tmp_path, face(20, 45), 200)
    materials = (
        "name,model,unit_weight,cohesion,friction_angle,ucs,mi,gsi,disturbance,blast_depth,domain,bottom_depth\n"
        "gneiss,hoek_brown,26,,,80,28,60,1,4,,\nschist,hoek_brown,27,,,30,10,40,0,,Back,\n"
        "till,mohr_coulomb,20,10,32,,,,,,Back,3\n"
    )
    tables = analyse_pit(**pit.files(materials, domains=pit.areas("domains", (40, 200, {"name": "back"}))))
    areas, model = areas_of(tables), model_of(tables)
    assert (areas["till"], areas["schist"]) == pytest.approx((30 * 3, 30 * 37), rel=0.005)
    assert areas["gneiss (blasted)"] == pytest.approx(4 * 20 * 2**0.5 + math.pi * 4**2 / 2, rel=0.02)
    assert [model["materials"][name]["mb"] for name in ("gneiss", "gneiss (blasted)")] == pytest.approx(
        [28 * math.exp(-40 / 28), 28 * math.exp(-40 / 14)]
    )


def test_ground_with_no_material_is_named_and_spare_rows_are_flagged(tmp_path):
    pit = Pit(tmp_path, face(20, 45))
    assert (
        "no material is given"
        in analyse_pit(**pit.files(f"{SOILS},bottom\ncap,mohr_coulomb,20,50,30,110"))["sections"][0]["status"]
    )
    assert (
        "only a was used"
        in analyse_pit(**pit.files(f"{SOILS}\na,mohr_coulomb,20,50,30\nb,mohr_coulomb,20,5,20"))["sections"][0][
            "warnings"
        ]
    )


def test_search_limits_from_the_settings(tmp_path):
    files = Pit(tmp_path, face(10, 45)).files(f"{SOILS}\nclay,mohr_coulomb,20,30,5")
    tables = analyse_pit(**files, entry_limit=2)
    assert check(tables, "rock_mass")["crest_loss"] == pytest.approx(2, abs=0.05)
    assert "limit set on its entry" in tables["sections"][0]["warnings"]
