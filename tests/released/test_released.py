"""All that the release offered is still there. surface.json was written by the released code."""

import json
from pathlib import Path

import pytest
from released.surface import PARTS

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
