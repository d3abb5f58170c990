"""Text files and their names, as editors, spreadsheets and shells hand them over."""

import codecs
import os
import unicodedata
from pathlib import Path

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def as_path(name: str) -> Path:
    """The path of this name. Where the locale cannot spell it, its bytes are UTF-8."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        name = os.fsdecode(name.encode(errors="surrogateescape"))
    return Path(os.path.expanduser(name))


def legible(text: str) -> str:
    """Text that can be written out, from a name that the locale could not decode."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def read_bytes(path: Path, largest: int, *, may_be_a_workbook: bool = False) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            data = b"" if size > largest else file.read(largest + 1)
    except OSError as problem:
        raise ValueError(f"cannot read {path}: {problem.strerror}") from None
    if max(size, len(data)) > largest:
        raise ValueError(f"{path} is too large: the limit is {largest:,} bytes")
    is_zipped = data.startswith(b"PK\x03\x04") and not may_be_a_workbook
    if is_zipped or data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path} is a workbook, not text; save it as CSV")
    return data


def decode(data: bytes) -> str:
    """Text in any Unicode encoding, with plain line ends and spaces.

    A legacy code page leaves U+FFFD for each letter beyond ASCII. That is harmless in a title or
    a comment, and `check_decoded` refuses it in a value.
    """
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), unmarked)
    text = data.decode(encoding, errors="replace")
    for invisible in "\ufeff\u200b\x1a":
        text = text.replace(invisible, "")
    while "\r" in text and "\r\n" in text:  # a file that was converted twice has two returns
        text = text.replace("\r\n", "\n")
    return unicodedata.normalize("NFC", text.replace("\r", "\n").replace("\xa0", " "))


def read_text(path: Path, largest: int) -> str:
    return decode(read_bytes(path, largest))


def check_decoded(name: str, value: object) -> None:
    if isinstance(value, str) and "\ufffd" in value:
        raise ValueError(f"{name} has letters in an unknown encoding; save as UTF-8")
