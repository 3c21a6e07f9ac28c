"""What a result.json says about the scenario inside it."""

from dataclasses import dataclass, field, replace
from typing import Any

from sizing.scenario.assets import sections_in, with_own_sections


@dataclass(frozen=True)
class EarlierRun:
    """Empty for a scenario that did not come from a result."""

    from_models: tuple[str, ...] = ()
    sources: dict[str, str] = field(default_factory=dict)
    hashes: dict[tuple[str, str], str] = field(default_factory=dict)  # by key and file

    @classmethod
    def of(cls, result: dict[str, Any]) -> "EarlierRun":
        """Running it again needs only the scenario, so a part that is missing or damaged is passed over."""
        provenance = _part(result, "provenance", dict)
        files = [entry for entry in _part(provenance, "files", list) if isinstance(entry, dict)]
        return cls(
            tuple(map(str, _part(result, "from_models", list))),
            {key: str(source) for key, source in _part(provenance, "sources", dict).items()},
            {(str(entry.get("key")), str(entry.get("file"))): str(entry.get("sha256")) for entry in files},
        )

    def making_way(self, data: dict[str, Any], changed: set[str]) -> tuple[dict[str, Any], "EarlierRun"]:
        """The data without the figures of any model about to be changed, and what will still hold of it."""
        if not (self.from_models or self.sources):
            return data, self
        data, stale = with_own_sections(data), set(changed)
        for asset, section in sections_in(data).items():
            if {f"{asset}.model", f"{asset}.exchange_rate"} & changed:
                own = {key for key in self.from_models if key.startswith(f"{asset}.")}
                for key in own:
                    section.pop(key.removeprefix(f"{asset}."), None)
                stale |= own

        def holds(key: str) -> bool:
            return not any(
                f"{key}.".startswith(f"{other}.") or other.startswith(f"{key}.") for other in stale
            )

        sources = {key: source for key, source in self.sources.items() if holds(key)}
        return data, replace(self, from_models=tuple(filter(holds, self.from_models)), sources=sources)


def _part(data: dict[str, Any], key: str, kind: type) -> Any:
    return data[key] if isinstance(data.get(key), kind) else kind()
