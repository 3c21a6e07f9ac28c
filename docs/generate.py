"""Rewrite docs/scenario.md's tables of keys from the schema: python docs/generate.py"""

import typing
from pathlib import Path

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from sizing.atomic import write_files
from sizing.scenario.assets import KINDS
from sizing.scenario.faults import subsections
from sizing.scenario.grid import UNWRITTEN_KEYS, PriceSource, Rule
from sizing.scenario.scenario import Scenario
from sizing.scenario.sections import Asset
from sizing.scenario.sources import FILE_KEYS, Site, Source

PAGE = Path(__file__).with_name("scenario.md")
MARK = "<!-- What follows is written by docs/generate.py. -->\n"


def page() -> str:
    """The page as it should be."""
    sections = subsections(Scenario)
    shared = ["file", "series", *FILE_KEYS]
    with_series = [name for name, section in sections.items() if issubclass(section, Source)]
    tables = [_table("Top level", "", Scenario, set(sections))]
    for name, section in sections.items():
        left_out = {*shared, *(Asset.model_fields if name in KINDS else ())}
        tables.append(_table(f"`{name}`", section.__doc__ or "", section, left_out))
    tables += [
        _table("Keys of every asset", f"Each section of `{'`, `'.join(KINDS)}` takes these.", Asset, set()),
        _table("`pv.site`", Site.__doc__ or "", Site, set()),
        _table("A price rule", Rule.__doc__ or "", Rule, set()),
        _table(
            "A price file", "These go beside the keys for a series.", PriceSource, {*shared, *UNWRITTEN_KEYS}
        ),
        _table(
            "Keys for a series",
            f"`{'`, `'.join(with_series)}` and a price file all take these.",
            Source,
            set(),
        ),
    ]
    return PAGE.read_text(encoding="utf-8").split(MARK)[0] + MARK + "".join(tables)


def _table(title: str, about: str, section: type[BaseModel], left_out: set[str]) -> str:
    rows = [
        f"| `{field.alias or name}` | {_default(field)} | "
        f"{' '.join(str(field.description).split())}{_choices(field)} |\n"
        for name, field in section.model_fields.items()
        if name not in left_out
    ]
    opening = f"{about}\n\n" if about else ""
    return f"\n## {title}\n\n{opening}| Key | Default | Meaning |\n|---|---|---|\n{''.join(rows)}"


def _default(field: FieldInfo) -> str:
    value = field.default
    if field.is_required() or value in (None, ""):
        return "required" if field.is_required() else ""
    if isinstance(value, tuple):
        return "all" if len(value) > 2 else f"`{list(value)}`"
    return f"`{value:g}`" if isinstance(value, float) else f"`{str(value).lower()}`"


def _choices(field: FieldInfo) -> str:
    options = (field.annotation, *typing.get_args(field.annotation))
    choices = [
        choice
        for option in options
        if typing.get_origin(option) is typing.Literal
        for choice in typing.get_args(option)
    ]
    return f" One of {', '.join(f'`{choice}`' for choice in choices)}." if choices else ""


if __name__ == "__main__":
    write_files(PAGE.parent, {PAGE.name: page()})
