"""Where each of a scenario's values comes from."""

from collections.abc import Iterable, Mapping

from sizing.scenario.assets import KINDS, assets_of
from sizing.scenario.fields import Section

OWN, DEFAULT, MODELS = "Your value", "Default", "The models' own"


def sources_of(keys: Section, known: Mapping[str, str]) -> dict[str, str]:
    """For each dotted key with a value. `known` holds those that neither user nor default gave."""
    sources = {}

    def add(section: Section, prefix: str, names: Iterable[str]) -> None:
        unused = section.unused_keys() if hasattr(section, "unused_keys") else set()
        for key in names:
            if getattr(section, key) is not None and key not in unused and key != "name":
                sources[prefix + key] = known.get(
                    prefix + key, OWN if key in section.model_fields_set else DEFAULT
                )

    for name, value in keys:
        if name in KINDS or isinstance(value, Section):
            for key, section in (assets_of(keys, name) if name in KINDS else {name: value}).items():
                add(section, f"{key}.", type(section).model_fields)
        else:
            add(keys, "", [name])
    return sources
