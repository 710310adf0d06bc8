"""Finding fonts by name: those that come with fabricate first, and then those installed on the computer."""

from __future__ import annotations

import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import font_roboto
import uharfbuzz as hb

from pipeline.base.errors import JobError
from pipeline.base.units import show_list
from pipeline.lettering.font import Font
from pipeline.lettering.outline_font import axes_for, family_of, name_in, open_face, style_of
from pipeline.lettering.single_line import SINGLE_LINE, SingleLineFont

DEFAULT_FAMILY = "Roboto"
REGULAR, BOLD = 400, 700
_SUFFIXES = (".ttf", ".otf", ".ttc", ".otc")
_OFFERED, _NAMED = 5, 8
_NAME = hb.OTNameIdPredefined
_SINGLE_LINE_FONT = SingleLineFont()


class _Entry(NamedTuple):
    """One face in a file, or one named style of a variable face."""

    family: str
    families: frozenset[str]
    """Every spelling of its family, as `_key` gives it."""
    own_names: frozenset[str]
    """The same for names such as "Arial Bold", which mean this face and no other."""
    weight: float
    is_italic: bool
    width: float
    path: Path
    number: int
    axes: tuple[tuple[str, float], ...] = ()


def default_font(weight: float = REGULAR, italic: bool = False) -> Font:
    """Roboto, which is the same on every computer, in the nearest of its styles."""
    return _nearest(_shipped(), weight, italic)


def find_font(name: str, weight: float = REGULAR, italic: bool = False) -> Font | None:
    """A family's face that is nearest to a style, or a face by its full name, or `single-line`. None if there is none.

    Letter case, spaces and hyphens do not matter. The font's `weight` and `is_italic` say what was found.
    """
    key = _key(name)
    if key == _key(SINGLE_LINE):
        return _SINGLE_LINE_FONT
    for catalogue in (_shipped, _installed):
        entries = catalogue()
        if family := [entry for entry in entries if key in entry.families]:
            return _nearest(family, weight, italic)
        if face := next((entry for entry in entries if key in entry.own_names), None):
            family = [face, *(entry for entry in entries if entry.family == face.family)]
            return _nearest(family, face.weight if weight == REGULAR else weight, italic or face.is_italic, face.width)
    return None


def font_names() -> list[str]:
    """Every family that `find_font` knows."""
    installed = sorted({entry.family for entry in _installed() if not entry.family.startswith(".")}, key=str.casefold)
    return list(dict.fromkeys([DEFAULT_FAMILY, SINGLE_LINE, *installed]))


def require_letters(font: Font, text: str) -> None:
    """Refuse a text that the font cannot draw, naming the letters and some fonts that would do."""
    if not (lacking := font.lacks(text)):
        return
    named = show_list(map(_described, lacking), _NAMED)
    needed = {ord(character) for character in lacking}
    likely = (entry for entry in (*_shipped(), *_installed()) if _has_any(entry, needed))
    families = dict.fromkeys(entry.family for entry in likely if not entry.family.startswith("."))
    if able := list(islice((family for family in families if _can_draw(family, text)), _OFFERED)):
        remedy = f"These fonts have every letter of the text: {', '.join(able)}. Name one as `font`."
    else:
        remedy = "No font on this computer has every letter of the text. Install one that has, such as a Noto font."
    raise JobError(f"The font {font.name} has no {named}.", remedy)


def font_folders() -> list[Path]:
    """Where this system keeps the fonts of all users, and of this one."""
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (Path.home fails where there is none)
    if sys.platform == "win32":
        local = Path(os.environ.get("LOCALAPPDATA", home / "AppData/Local"))
        return [Path(os.environ.get("WINDIR", "C:/Windows")) / "Fonts", local / "Microsoft/Windows/Fonts"]
    if sys.platform == "darwin":
        return [home / "Library/Fonts", Path("/Library/Fonts"), Path("/System/Library/Fonts")]
    own = Path(os.environ.get("XDG_DATA_HOME") or home / ".local/share")
    return [own / "fonts", home / ".fonts", Path("/usr/local/share/fonts"), Path("/usr/share/fonts")]


@cache
def _shipped() -> list[_Entry]:
    return list(_entries_in([Path(font_roboto.font_directory)]))


def _installed() -> list[_Entry]:
    """Read again when a folder has changed, so that the studio finds a font that was installed while it ran."""
    return _entries_as_of(tuple((folder, folder.stat().st_mtime_ns) for folder in font_folders() if folder.is_dir()))


@lru_cache(maxsize=1)
def _entries_as_of(folders: tuple[tuple[Path, int], ...]) -> list[_Entry]:
    return list(_entries_in(folder for folder, _ in folders))


def _entries_in(folders: Iterable[Path]) -> Iterator[_Entry]:
    for folder in folders:
        for path in sorted(Path(root, name) for root, _, names in os.walk(folder) for name in names):
            if path.suffix.lower() in _SUFFIXES and (blob := _mapped(path)):
                for number in range(hb.Face(blob).count):
                    yield from _entries_of(hb.Face(blob, number), path, number)


def _mapped(path: Path) -> hb.Blob | None:
    """Mapped, not read: a computer may hold a gigabyte of fonts. One that cannot be opened is not on offer."""
    try:
        return hb.Blob.from_file_path(str(path)) if str(path).isascii() else hb.Blob(path.read_bytes())
    except (hb.HarfBuzzError, OSError):
        return None


def _entries_of(face: hb.Face, path: Path, number: int) -> Iterator[_Entry]:
    family = family_of(face)
    if not family or not face.glyph_count:
        return
    families = _keys(face, _NAME.TYPOGRAPHIC_FAMILY, _NAME.FONT_FAMILY)
    styles: list[tuple[str, list[float]]] = [(name_in(face, _NAME.FONT_SUBFAMILY), [])]
    styles += [(name_in(face, each.subfamily_name_id), each.design_coords) for each in face.named_instances]
    for style, values in styles:
        axes = tuple((axis.tag, value) for axis, value in zip(face.axis_infos, values, strict=False))
        font = hb.Font(face)
        font.set_variations(dict(axes))
        own = {_key(family + style)} if axes else _keys(face, _NAME.FULL_NAME, _NAME.POSTSCRIPT_NAME)
        own = {*own, _key(name_in(face, _NAME.FONT_FAMILY) + style)} if not axes else own
        width = font.get_style_value(hb.StyleTag.WIDTH)
        yield _Entry(family, families, frozenset(own), *style_of(font), width, path, number, axes)


def _keys(face: hb.Face, *wanted: int) -> frozenset[str]:
    names = (face.get_name(entry.name_id, entry.language) for entry in face.list_names() if entry.name_id in wanted)
    return frozenset(_key(name) for name in names if name)


def _key(name: str) -> str:
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", name).casefold())


def _nearest(entries: list[_Entry], weight: float, italic: bool, width: float = 100) -> Font:
    best = min(entries, key=lambda each: (abs(each.width - width), each.is_italic != italic, abs(each.weight - weight)))
    varied = () if (best.weight, best.is_italic) == (weight, italic) else axes_for(_face_of(best), weight, italic)
    return open_face(best.path, best.number, tuple((dict(best.axes) | dict(varied)).items()))


def _face_of(entry: _Entry) -> hb.Face:
    return hb.Face(_mapped(entry.path) or hb.Blob(b""), entry.number)


def _has_any(entry: _Entry, characters: set[int]) -> bool:
    return not entry.axes and any(map(hb.Font(_face_of(entry)).get_nominal_glyph, characters))


def _can_draw(family: str, text: str) -> bool:
    try:
        font = find_font(family)
    except JobError:
        return False
    return font is not None and not font.lacks(text)


def _described(character: str) -> str:
    code = f"U+{ord(character):04X} {unicodedata.name(character, '').lower()}".strip()
    return f"'{character}' ({code})" if character.isprintable() else code
