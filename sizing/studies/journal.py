"""Finished rows on disk, so that an interrupted study can resume."""

import json
from collections.abc import Iterable
from pathlib import Path

from sizing.atomic import require_writable
from sizing.errors import InputError
from sizing.studies.jobs import Row

_OPENING = b'{"batch": "'


class Journal:
    """A line of JSON for each batch, under a fingerprint of its inputs, so no other inputs can find it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._places: dict[str, int] = {}
        self._is_cut_off = False  # in mid-write, with no end to its last line
        require_writable(path.parent, [path.name])
        try:
            with path.open("r+b") as file:
                self._index(file)
        except FileNotFoundError:
            pass  # it is made with the first finished batch
        except OSError as error:
            raise self._fault(error) from None

    def _index(self, lines: Iterable[bytes]) -> None:
        place = 0
        for line in lines:
            if line.startswith(_OPENING) and line.endswith(b"]}\n"):
                self._places[line.split(b'"', 4)[3].decode(errors="replace")] = place
            elif not self._places and not _OPENING.startswith(line[: len(_OPENING)].rstrip()):
                raise InputError(
                    f"{self.path} is not a study's checkpoint, and was left as it is. Name another file."
                )
            place += len(line)
            self._is_cut_off = not line.endswith(b"\n")

    def find(self, fingerprint: str) -> list[Row] | None:
        """A batch's rows, if they were finished."""
        if fingerprint not in self._places:
            return None
        try:
            with self.path.open("rb") as file:
                file.seek(self._places[fingerprint])
                return list(json.loads(file.readline())["rows"])
        except (OSError, ValueError, LookupError, TypeError):
            return None

    def add(self, fingerprint: str, labels: list[Row], rows: list[Row]) -> None:
        """Append one batch in one write. Its labels are only for a person who opens the file."""
        line = json.dumps({"batch": fingerprint, "cases": labels, "rows": rows}, default=str)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.write(b"\n" * self._is_cut_off + f"{line}\n".encode())
            self._is_cut_off = False
        except OSError as error:
            raise self._fault(error) from None

    def _fault(self, error: OSError) -> InputError:
        return InputError(f"Cannot write {self.path} ({error.strerror}). Choose another folder.")
