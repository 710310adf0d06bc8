"""Finding fonts for a drawing's live text, and saying which had to be replaced."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from pipeline.base.errors import JobError
from pipeline.importers.omissions import Omission, Omissions, replaced_font
from pipeline.importers.shapes import require_little_text
from pipeline.lettering import Font, default_font, find_font, font_names

_SERIF = ("Times New Roman", "Liberation Serif", "Tinos", "Times", "DejaVu Serif", "Noto Serif")
_MONOSPACE = ("Courier New", "Liberation Mono", "Cousine", "Courier", "DejaVu Sans Mono", "Noto Sans Mono")
_SANS = ("Arial", "Liberation Sans", "Arimo", "Helvetica")
_GENERIC = {"sans-serif": (), "sans": (), "system-ui": (), "serif": _SERIF, "monospace": _MONOSPACE}
# Stand-ins whose letters are as wide as those of the font that is missing.
_LOOKALIKES = {"arial": _SANS, "helvetica": _SANS, "times": _SERIF, "courier": _MONOSPACE}
_WIDE_RANGING = re.compile("Noto|DejaVu|Unicode|Segoe|Arial|YaHei|Gothic|PingFang|Hiragino|Nirmala|Free|WenQuanYi")
_ANOTHER_WEIGHT = 250


class FontChooser:
    """Serves one file. `used` names the fonts that it gave out."""

    def __init__(self, omissions: Omissions) -> None:
        self.used: dict[str, None] = {}
        self._omissions, self._characters = omissions, 0

    def choose(self, families: Sequence[str], weight: float, italic: bool, layer: str) -> Font:
        """The first of the families that this computer has, or else a stand-in with a notice."""
        font, is_asked_for = _best(tuple(families), weight, italic)
        is_in_style = abs(font.weight - weight) < _ANOTHER_WEIGHT or weight == 400
        if not (is_asked_for and (font.is_single_line or (is_in_style and font.is_italic >= italic))):
            style = " bold" * (weight >= 600) + " italic" * italic
            self._omissions.add(replaced_font(f"{families[0] if families else 'serif'}{style}", font.name), layer)
        return font

    def runs(self, text: str, font: Font, layer: str) -> list[tuple[int, int, Font]]:
        """Stretches of the text from start to stop, each with a font that has its letters. The rest get a notice."""
        require_little_text([text], self._characters)
        self._characters += len(text)
        others = {letter: _font_with(letter, font.weight, font.is_italic) for letter in font.lacks(text)}
        for other in dict.fromkeys(others.values()):
            self._omissions.add(_lacking(font, other), layer)
        runs: list[tuple[int, int, Font]] = []
        for place, letter in enumerate(text):
            last = runs[-1] if runs and runs[-1][1] == place else None
            # A space stays with the words before it, which may run from right to left.
            own = last[2] if last and letter == " " and not last[2].lacks(" ") else others.get(letter, font)
            if last and last[2] is own:
                runs[-1] = (last[0], place + 1, own)
            elif own:
                runs.append((place, place + 1, own))
                self.used[own.name] = None
        return runs


def _lacking(font: Font, other: Font | None) -> Omission:
    what = f"with letters that {font.name} lacks"
    fate = f"completed from {other.name}" if other else "set without them, as no font here has them"
    remedy = "Install the font that it was written in, or convert the text to outlines and save again."
    return Omission("font-replaced" if other else "letters-missing", f"text {what}", remedy, fate, f"texts {what}")


def _first(families: Sequence[str], weight: float, italic: bool) -> Font | None:
    for family in families:
        try:
            if font := find_font(family, weight, italic):
                return font
        except JobError:  # An installed font that cannot be read is as good as missing.
            continue
    return None


@lru_cache(maxsize=256)
def _best(families: tuple[str, ...], weight: float, italic: bool) -> tuple[Font, bool]:
    """The font, and whether it is the one that was asked for first."""
    wanted = _plain(families[0]) if families else ""
    lookalikes = next((names for start, names in _LOOKALIKES.items() if wanted.startswith(start)), ())
    for place, family in enumerate(families or ("serif",)):
        if (names := _GENERIC.get(family.lower())) is not None:
            font = _first((*lookalikes, *names), weight, italic)
            return font or default_font(weight, italic), not place and bool(font or not names)
        # Illustrator gives one font twice, as in "MyriadPro-Regular, Myriad Pro".
        if font := _first([family], weight, italic):
            return font, wanted.startswith(_plain(family))
    return _first(lookalikes, weight, italic) or default_font(weight, italic), False


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


@lru_cache(maxsize=4096)
def _font_with(letter: str, weight: float, italic: bool) -> Font | None:
    if not (font := default_font(weight, italic)).lacks(letter):
        return font
    likely = (_first([name], weight, italic) for name in _wide_ranging())
    return next((font for font in likely if font and not font.lacks(letter)), None)


@lru_cache(maxsize=1)
def _wide_ranging() -> list[str]:
    return [name for name in font_names() if _WIDE_RANGING.search(name)]
