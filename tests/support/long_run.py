"""A pit of several sections, for tests that split, stop or share a run."""

from walls import Pit, benched

from highwall.api import analyse_pit

LINES = 10


def inputs(folder):
    """Every section differs from the rest, so that rows in the wrong order would show."""
    pit = Pit(folder, benched(2, 10, 70, 6), cell=1)
    return pit.files(
        dem=pit.raster("dem.tif", lambda uphill, along: 100 + (pit.ground(uphill) - 100) * (1 + along / 200)),
        sections=pit.lines(*[((-20, 12 * n - 55), (60, 12 * n - 55)) for n in range(LINES)]),
        joints=pit.joints((40, 0), (60, 50), (55, -60)),
        water=pit.raster("water.tif", lambda uphill, along: 104 + 0 * uphill),
    )


def content(tables):
    return {
        name: [{**row, "geometry": row.get("geometry") and row["geometry"].wkb} for row in rows]
        for name, rows in tables.items()
        if name not in ("runs", "stored_inputs")
    }


def plain_run(folder):
    """The arguments of a run, and what it gives in one process with no stop."""
    options = {**inputs(folder), "trials": 50, "rocks": 100}
    tables = content(analyse_pit(**options))
    assert len({row["fos_rock_mass"] for row in tables["sections"]}) == LINES
    return options, tables
