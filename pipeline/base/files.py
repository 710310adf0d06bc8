"""Reading users' files as they really are, and naming ours so that every system accepts them."""

from __future__ import annotations

import codecs
import errno
import hashlib
import os
import re
import shutil
import unicodedata
from contextlib import suppress
from pathlib import Path

from pipeline.base.errors import FabricateError, JobError, suggest

_PACKAGE = Path(__file__).resolve().parent.parent
SHIPPED = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent
"""The folder of `configs` and `samples`: inside the package once it is installed, and beside it in a checkout."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Western European languages never have four accented letters in a row; Cyrillic, Greek and Asian ones always do.
_FOREIGN_WORD = re.compile(b"[\x80-\xff]{4,}")
_FENCE = re.compile(r"^(```|~~~)[`~]* ?\w*[ \t]*$", re.MULTILINE)
_SAVE_AS_UTF8 = "Save it as plain text in UTF-8."
_WINDOWS_DEVICES = re.compile(r"(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[\d¹²³]) *(\.|$)", re.IGNORECASE)
_UNLIMITED = "\\\\?\\"


def find_file(name: str, folder: Path) -> Path:
    """Find a file as Windows would: with either slash, in any letter case."""
    path = folder / name.replace("\\", "/")
    try:
        if path.is_file():
            return path
        neighbours = {other.name: other for other in path.parent.iterdir() if other.is_file()}
    except (OSError, ValueError):
        neighbours = {}
    alike = [other for known, other in neighbours.items() if _folded(known) == _folded(path.name)]
    if len(alike) == 1:
        return alike[0]
    nearest = suggest(path.name, neighbours)
    remedy = nearest if nearest.startswith("Did") else "Check the name and the folder."
    raise JobError(f"There is no file '{path}'.", remedy)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def read_bytes(path: Path, limit: int) -> bytes:
    """Read a whole file, refusing one of more than `limit` bytes before reading it."""
    try:
        if (size := path.stat().st_size) > limit:
            raise JobError(
                f"The file is {size / 1e6:,.1f} MB, past the limit of {limit / 1e6:,.0f} MB for its kind.",
                "Check that it is the right file, or split it.",
                file=path,
            )
        return path.read_bytes()
    except OSError as error:
        raise JobError(
            f"The file cannot be read ({error.strerror}).",
            "Check the name, and close any program that has it open.",
            file=path,
        ) from error


def read_text(path: Path, limit: int, *, is_typed: bool = False) -> str:
    """A text file of at most `limit` bytes, decoded as `decode` does."""
    return decode(read_bytes(path, limit), path, is_typed=is_typed)


def decode(data: bytes, file: Path | str, *, is_typed: bool = False) -> str:
    """Decode UTF-8, UTF-16 or Windows-1252, with or without a mark. Every line end becomes a newline.

    In a file that the user typed, every word matters, so one in some other code page is refused.
    """
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _unmarked(data, file, is_typed)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise JobError("This is not a text file, or it is damaged.", _SAVE_AS_UTF8, file=file)
    if "\r" in text:
        text = re.sub(r"\r(?<!\r\r)\r++\n", "\n", text) if "\r\r\n" in text else text
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return _unfenced(text) if is_typed else text


def _unfenced(text: str) -> str:
    """What was copied from a chat or a web page may stand in a Markdown fence. Every line keeps its number."""
    fences = list(_FENCE.finditer(text)) if "```" in text or "~~~" in text else []
    if len(fences) != 2:
        return text
    return "\n" * text.count("\n", 0, fences[0].end()) + text[fences[0].end() : fences[1].start()]


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) // 4:
            return encoding
    return None


def _unmarked(data: bytes, file: Path | str, is_typed: bool) -> str:
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if 2 * strays < len(text) - len(text.encode("ascii", "ignore")):  # UTF-8, edited once in another program.
        return _STRAY_BYTE.sub(lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252"), text)
    for word in _FOREIGN_WORD.finditer(data) if is_typed else ():
        if len(set(word[0])) > 2:
            line = data.count(b"\n", 0, word.start()) + 1
            raise JobError(
                "The letters here are neither UTF-8 nor Western European.", _SAVE_AS_UTF8, file=file, line=line
            )
    return data.decode("cp1252")


def replace_file(path: Path, content: bytes) -> None:
    """Write a file in one step, so that a failure leaves the old one whole, or none. It keeps its permissions."""
    target = long_path(path)
    draft = target.with_name(f".{target.name}.part")
    try:
        draft.unlink(missing_ok=True)  # Never write through a link.
        draft.write_bytes(content)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def cannot_write(path: Path, error: OSError, state: str = "", *, is_folder: bool = False) -> FabricateError:
    """A failure to write, with the remedy for its cause. `state` is a sentence on what it leaves behind."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        remedy = "Free some disk space, or choose another folder."
    elif error.errno not in (errno.EACCES, errno.EPERM, errno.EBUSY, errno.EROFS):
        remedy = "Check the name and the drive, or choose another folder."
    elif error.errno != errno.EROFS and not is_folder:
        remedy = "If it is open in another program, close it and try again. Otherwise choose a folder you may write to."
    else:
        remedy = "Choose a folder you may write to."
    subject = f"The output cannot be written to '{path}'" if is_folder else f"'{path}' cannot be written"
    return FabricateError(f"{subject}: {(error.strerror or str(error)).rstrip('.')}. {state}".strip(), remedy)


def long_path(path: Path) -> Path:
    """The same path in a form that Windows takes past 260 characters, whatever its settings. Not for showing."""
    if os.name != "nt" or str(path).startswith(_UNLIMITED):
        return path
    whole = os.path.abspath(path)  # noqa: PTH100 - resolve() would follow links and ask the network.
    return Path(f"{_UNLIMITED}UNC{whole[1:]}" if whole.startswith("\\\\") else _UNLIMITED + whole)


def sha256(path: Path) -> str:
    """The hash of a file, in hexadecimal."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def safe_name(text: str) -> str:
    """Make text into one file name that is valid on Windows, macOS and Linux."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f\x7f]+', "-", unicodedata.normalize("NFC", text))
    name = name.encode(errors="replace")[:100].decode(errors="ignore").replace("?", "-").strip(" .-")
    return f"_{name}" if _WINDOWS_DEVICES.match(name) else name or "untitled"


def printable(text: str) -> str:
    """Replace the control characters that XML and DXF cannot hold."""
    return re.sub("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]", " ", text)
