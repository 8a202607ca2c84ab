"""The findings' numbers on a crowded map."""

import itertools

from shapely.geometry import Point, box

from highwall.engine.document.map_marks import callouts


def test_numbers_stand_clear_of_each_other_and_of_the_walls_and_lead_to_their_own():
    findings = [{"geometry": box(3 * place, 0, 3 * place + 3, 8)} for place in range(30)]
    frame = box(-15, -40, 105, 50)
    placed = callouts(findings, 4.0, frame, Point(45, 11))
    for first, second in itertools.combinations([each.place for each in placed], 2):
        assert max(abs(first.x - second.x), abs(first.y - second.y)) >= 4
    for each, finding in zip(placed, findings):
        assert finding["geometry"].contains(Point(each.leader.coords[0]))
        assert each.place.distance(box(0, 0, 90, 8)) >= 2
        assert frame.buffer(-2).contains(each.place)
