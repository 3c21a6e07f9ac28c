"""All that the release offered is still there. surface.json was written by the released code."""

import dataclasses
import json
import pickle
from pathlib import Path

import pytest
from released.surface import PARTS

import sizing

RELEASED = json.loads(Path(__file__).with_name("surface.json").read_text("utf-8"))


def broken(old, new, path=""):
    """Additions are free; anything else is a break."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return [] if old == new else [f"{path}: was {old}, is {new}"]
    return [fault for key in old for fault in broken(old[key], new.get(key, "gone"), f"{path}/{key}")]


@pytest.mark.parametrize("part", PARTS)
def test_nothing_released_has_changed(part):
    assert RELEASED[part]
    assert broken(RELEASED[part], PARTS[part]()) == []


def test_a_design_is_still_a_frozen_record_of_numbers():
    design = sizing.Design(4, 18, 3)
    assert repr(design) == "Design(pv_kw=4.0, battery_kwh=18.0, battery_kw=3.0, generator_kw=0.0)"
    assert sum(dataclasses.asdict(design).values()) == 25
    assert {dataclasses.replace(design, pv_kw=5), pickle.loads(pickle.dumps(design))} == {
        design,
        sizing.Design(5, 18, 3),
    }
    with pytest.raises(dataclasses.FrozenInstanceError):
        design.pv_kw = 1
