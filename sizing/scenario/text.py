"""Reading a user's file into bytes and text, whatever saved it."""

import codecs
import difflib
import stat
from collections.abc import Iterable
from pathlib import Path

from sizing.atomic import protect_input
from sizing.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 65536


def read_bytes(path: Path, limit_mb: int) -> bytes:
    """The file's content, or an error that says why not."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path} is a folder or a device, not a file. Name the file itself.")
        if status.st_size > limit_mb * 1e6:
            raise InputError(
                f"{path} is {status.st_size / 1e6:.0f} MB; the limit is {limit_mb} MB. "
                "Check that it is the right file, or keep only the part you need."
            )
        protect_input(path)
        return path.read_bytes()
    except InputError:  # a ValueError too, but it already says what is wrong
        raise
    except FileNotFoundError:
        raise InputError(missing_file(path)) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Check its name and permissions.") from None


def missing_file(path: Path) -> str:
    """Say that a file is absent, with the likeliest name from its folder."""
    try:
        names = [other.name for other in path.parent.iterdir()]
    except (OSError, ValueError):
        names = []
    return f"{path} does not exist. {suggestion(path.name, names) or 'Check the name and the folder.'}"


def suggestion(word: str, options: Iterable[str]) -> str:
    """A "Did you mean" sentence for the nearest option, or nothing."""
    folded = {option.casefold(): option for option in options}
    near = difflib.get_close_matches(word.casefold(), folded, n=1)
    return f"Did you mean {folded[near[0]]}?" if near else ""


def decode(content: bytes, name: str) -> str:
    """Text with plain newlines and no byte-order mark."""
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError:
        text = "\0"
    text = text.rstrip("\x1a").lstrip("\ufeff")
    if "\0" in text:
        raise InputError(f"{name} is not a text file, or is damaged. Save it again as UTF-8 text.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:_SAMPLE_BYTES]
    if head.count(0) > len(head) / 4:  # Latin text in UTF-16 with no mark
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(content)
    return "utf-8"


def _code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    # Detection is unreliable on a few accents among digits, so Western text is the default.
    # Runs of high bytes mark another script, which it does detect well.
    lines = [line for line in content[:_SAMPLE_BYTES].splitlines() if not line.isascii()]
    sample = b"\n".join(lines)
    if b"\1\1\1" in bytes(byte > 127 for byte in sample):
        best = from_bytes(sample, cp_isolation=["cp1251", "cp1253", "cp932", "gb18030", "cp949"]).best()
        candidates = [best.encoding, "cp1252"] if best else ["cp1252"]
    else:
        candidates = ["cp1252"]
    for encoding in candidates:
        try:
            content.decode(encoding)
        except UnicodeDecodeError:
            continue
        return encoding
    return "latin-1"
