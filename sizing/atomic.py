"""Writing files so that no input is replaced, and a failure leaves the old files as they were."""

import os
import tempfile
from collections.abc import Collection, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from sizing.errors import InputError

# For the whole process, as a study reads on several threads and a page is saved long after its run.
_inputs: set[Path] = set()


def protect_input(path: Path) -> None:
    """Record a file as an input, which nothing here will then write over."""
    _inputs.add(path.absolute())


def forget_inputs() -> None:
    """Start a new command, whose output may replace what an earlier one read."""
    _inputs.clear()


def require_writable(folder: Path, names: Collection[str]) -> None:
    """Refuse a folder in which these files cannot be written. Leaves nothing behind."""
    missing = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _require_replaceable([folder / name for name in names])
        tempfile.TemporaryFile(dir=folder).close()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise _cannot_write(folder, error) from None
    finally:
        for path in missing:
            with suppress(OSError, ValueError):
                path.rmdir()


def _require_replaceable(paths: Collection[Path]) -> None:
    existing = {identity: path for path in paths if (identity := _identity(path))}
    for source in sorted(_inputs.copy()) if existing else ():
        if (identity := _identity(source)) in existing:
            path = existing[identity]
            what = "an input" if source == path.absolute() else f"the same file as the input {source}"
            raise InputError(f"{path} is {what}, so it was not written over. Choose another folder.")
    for path in filter(Path.is_dir, paths):
        raise InputError(f"Cannot write {path} (a folder has that name). Choose another folder.")


def _identity(path: Path) -> tuple[int, int | Path] | None:
    """The same for every name of one file, through links of either kind."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino or path.resolve()  # some network drives number no files


def _cannot_write(place: Path | str, error: Exception) -> InputError:
    is_blocked = isinstance(error, FileExistsError | NotADirectoryError)
    reason = "a file stands where a folder should" if is_blocked else getattr(error, "strerror", None)
    return InputError(
        f"Cannot write {place} ({reason or error}). Choose another folder"
        f"{'.' if is_blocked else ', or close the file if it is open.'}"
    )


def write_files(folder: Path, contents: Mapping[str, str | bytes]) -> None:
    """Write every file under a temporary name, and only then move them all into place."""
    staged = {folder / name: folder / f".{name}.{os.getpid()}.tmp" for name in contents}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _require_replaceable(staged)
        for temporary, content in zip(staged.values(), contents.values(), strict=True):
            temporary.write_bytes(content.encode() if isinstance(content, str) else content)
        _move_in(staged)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise _cannot_write(_place(error, staged) or folder, error) from None
    finally:
        for temporary in staged.values():
            if os.path.lexists(temporary):
                temporary.unlink()


def _move_in(staged: dict[Path, Path]) -> None:
    # Windows will not move a file that a spreadsheet has open. The old files are set aside until all
    # the new ones are in, so that the folder never ends up with parts of two runs.
    all_but_last = list(staged)[:-1]  # nothing can fail after the last, so a lone file is never absent
    aside = {path: staged[path].with_suffix(".old") for path in all_but_last if os.path.lexists(path)}
    with ExitStack() as undo:
        for source, target in (*aside.items(), *((new, path) for path, new in staged.items())):
            source.replace(target)
            undo.callback(target.replace, source)
        undo.pop_all()
    for old in aside.values():
        old.unlink()


def _place(error: Exception, staged: dict[Path, Path]) -> str | None:
    """The path that an error is about, by the name that the user knows."""
    name: str | None = getattr(error, "filename", None)
    return next((str(path) for path, temporary in staged.items() if str(temporary) == name), name)
