"""Every name that a release made public still means what it did."""

import json
from pathlib import Path

import pytest
from public_names import broken_promises, public_names

LISTS = sorted(Path(__file__).parent.glob("*/names.json"))


def test_no_released_name_is_gone_or_changed(project, tmp_path):
    today = public_names(tmp_path)
    assert LISTS
    for path in LISTS:
        released = json.loads(path.read_text())
        kinds = {owner.split()[0] for owner in released}
        assert kinds == {"api", "returned", "command", "json", "layer", "algorithm", "outputs", "objects", "make"}
        assert all(released.values())
        broken = broken_promises(released, today)
        assert not broken, "\n".join([f"Since {path.parent.name}:", *broken])


OLD = {"type": "enum", "choices": ["a", "b"], "position": 0}


@pytest.mark.parametrize(
    ("today", "words"),
    [
        ({}, "job is gone"),
        ({"job": {"WAY": OLD}}, "METHOD is gone"),
        ({"job": {"METHOD": {**OLD, "choices": ["b", "a"]}}}, "must start with"),
        ({"job": {"METHOD": {**OLD, "choices": ["a", "c", "b"]}}}, "must start with"),
        ({"job": {"METHOD": {**OLD, "choices": ["a"]}}}, "must start with"),
        ({"job": {"METHOD": {**OLD, "required": True}}}, "has become required"),
        ({"job": {"METHOD": {**OLD, "type": "string"}}}, "has the type string"),
        ({"job": {"METHOD": {**OLD, "position": 1}}}, "has the position 1"),
        ({"job": {"METHOD": OLD, "MORE": {"required": True}}}, "MORE is new and required"),
    ],
)
def test_each_kind_of_break_is_noticed(today, words):
    (broken,) = broken_promises({"job": {"METHOD": OLD}}, today)
    assert words in broken


def test_additions_break_nothing():
    today = {"job": {"METHOD": {**OLD, "choices": ["a", "b", "c"]}, "MORE": {}}, "new job": {"DEM": {"required": True}}}
    assert broken_promises({"job": {"METHOD": OLD}}, today) == []
