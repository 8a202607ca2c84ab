"""Rockfall in 3D against the blocks of Authume quarry, its speed on one core, and its memory as the rocks grow."""

from __future__ import annotations

import resource
import time

import numpy as np
from pages import ROOT, table
from shapely.geometry import MultiPoint

from highwall.engine.errors import never_stop
from highwall.engine.runout.calibration import calibrate, kolmogorov_smirnov
from highwall.engine.runout.drop import drop_rocks
from highwall.engine.settings.settings import Settings
from highwall.engine.site.inputs import Inputs
from highwall.engine.site.site import Site
from highwall.standalone.files import open_inputs

FOLDER = ROOT.parent / "shared" / "data" / "rockfall"


def compared(site: Site, stops: np.ndarray) -> list[float]:
    """The real stops in the 99% zone, its area over their hull's, and the gap between the distances' distributions."""
    found, real = drop_rocks(site), site.centre.to_ground(stops)
    distances, points = np.hypot(*(real - site.centre.to_ground(site.releases[:, :2])).T), MultiPoint(real)
    inside = sum(map(found.zones[-1].contains, points.geoms))
    return [inside, found.zones[-1].area / points.convex_hull.area, kolmogorov_smirnov(found.stops[:, 3], distances)]


def main() -> None:
    stops = np.loadtxt(FOLDER / "observed_stops.csv", delimiter=",", skiprows=1, usecols=(0, 1))
    with open_inputs({"dem": FOLDER / "site_dem.tif", "releases": FOLDER / "release.csv"}) as inputs:
        sites = [Site(Inputs(**inputs), Settings(seed=seed)) for seed in range(5)]
        for rocks in (30_000, 300_000):
            start = time.perf_counter()
            drop_rocks(sites[0], rocks)
            rate, megabytes = (
                rocks / (time.perf_counter() - start),
                resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
            )
            print(f"{rocks:,} rocks, with their zones and rasters: {rate:,.0f} a second, {megabytes:.0f} MB")
        fitted = [site.changed(surfaces=calibrate(site, stops, never_stop).surfaces) for site in sites]
        rows = []
        for name, each in (("Default", sites), ("Calibrated", fitted)):
            values = np.array([compared(site, stops) for site in each])
            spans = zip(values.min(axis=0), values.max(axis=0), (".0f", ".1f", ".2f"))
            rows.append([name, *(f"{low:{form}} to {high:{form}}" for low, high, form in spans)])
    print(table(["Coefficients", f"Of {len(stops)} stops, in the 99% zone", "Zone over hull", "KS"], rows))


if __name__ == "__main__":
    main() if FOLDER.is_dir() else print(
        "The data of Authume quarry are not in ../shared, so rockfall in 3D was not timed."
    )
