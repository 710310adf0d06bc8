"""Reading a rule, as typed or as pasted from a paper or a book."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator
from typing import NamedTuple

from pipeline.base.errors import JobError, Key

MAX_CHARACTERS = 100_000
MAX_NESTING = 50
MAX_NUMBER = 1e9


class Letter(NamedTuple):
    """A letter of a rule. `size` is the factor in `F(2.5)`."""

    name: str
    size: float = 1.0


class Turn(NamedTuple):
    """A `+` or a `-`. Without `degrees` of its own, it turns by the pattern's angle."""

    sign: int
    """1 for `+`, -1 for `-`."""
    degrees: float | None = None


class Group(NamedTuple):
    """Terms that are walked `power` times, backwards if that is negative. A branch returns to where it began."""

    word: Word
    power: int = 1
    is_branch: bool = False


Term = Letter | Turn | Group
Word = tuple[Term, ...]

# One character for one, so that columns stay true. The papers print P as a bold F.
_PASTED = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑‒―﹣－", "-"),
        **dict.fromkeys("\u200b\u200c\u200d\u2060\ufeff\u00ad", " "),
        **dict.fromkeys("𝐅𝑭𝗙", "P"),
        **dict.fromkeys("ˆ＾", "^"),
        "＋": "+",
        "º": "°",
    }
)
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉"
_NUMBER = r"(?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+)"
_SPACE = re.compile(r"\s*")
_POWER = re.compile(rf"\s*(?:\^\s*(?:\{{([^{{}}]*)\}}|\(([^()]*)\)|([-+]?\s*[0-9.]*))|([⁻⁺{_RAISED}]+))")
_ARGUMENT = re.compile(rf"\s*\(\s*(-?{_NUMBER})\s*°?\s*\)")
_SUBSCRIPT_ANGLE = re.compile(rf"_\{{\s*({_NUMBER})\s*°?\s*\}}|_({_NUMBER})°?|([{_LOWERED}]+)°?")
_BARE_ANGLE = re.compile(rf"({_NUMBER})°?")
_CLOSERS = {"(": ")", "[": "]"}


def parse_rule(text: str, names: Collection[str] = (), key: Key = ()) -> Word:
    """Read a rule or an axiom. `names` are the letters that have rules, which may be digits or longer names."""
    if len(text) > MAX_CHARACTERS:
        cause = f"This is {len(text):,} characters long, past the limit of {MAX_CHARACTERS:,}."
        raise JobError(cause, "Shorten it with powers, such as (F+F)^20.", key=key)
    return _Reader(text, names, key).word()


def plain(name: str) -> str:
    """A letter's name without the italics or subscripts of print."""
    return unicodedata.normalize("NFKC", name.translate(_PASTED)).strip()


def terms(word: Word) -> Iterator[Term]:
    """Every term, at any depth."""
    for term in word:
        yield term
        if isinstance(term, Group):
            yield from terms(term.word)


def letters(word: Word) -> set[str]:
    """The names of the letters in a word, at any depth of brackets."""
    return {term.name for term in terms(word) if isinstance(term, Letter)}


class _Reader:
    def __init__(self, text: str, names: Collection[str], key: Key) -> None:
        self.typed, self.key, self.at = text, key, 0
        self.text = "".join(map(_plain_character, text.translate(_PASTED)))
        known = [re.escape(name) for name in sorted(names, key=len, reverse=True)]
        self.letter = re.compile("|".join([*known, "[A-Za-z]"]))
        self.has_digit_letters = any(name[0].isdigit() for name in names)

    def word(self, opened_at: int | None = None, nesting: int = 0) -> Word:
        closer = "" if opened_at is None else _CLOSERS[self.text[opened_at]]
        found: list[Term] = []
        while self._take(_SPACE) and (character := self.text[self.at : self.at + 1]) != closer:
            if not character:
                assert opened_at is not None
                raise self._fault(opened_at, "this bracket is never closed.", f"Add a '{closer}'.")
            found.append(self._raised(self._term(character, nesting)))
        self.at += 1
        return tuple(found)

    def _term(self, character: str, nesting: int) -> Term:
        start = self.at
        if letter := self._take(self.letter):
            size = self._number(_ARGUMENT)
            if size is not None and size < 1 / MAX_NUMBER:
                raise self._fault(start, "a step must be longer than zero.", "To walk back, turn round with '|'.")
            return Letter(letter[0], size or 1.0)
        self.at += 1
        if character in "+-":
            forms = [_ARGUMENT, _SUBSCRIPT_ANGLE, *([] if self.has_digit_letters else [_BARE_ANGLE])]
            degrees = next((number for form in forms if (number := self._number(form)) is not None), None)
            return Turn(1 if character == "+" else -1, degrees)
        if character == "|":
            return Turn(1, 180)
        if character not in _CLOSERS:
            raise self._fault(start, *_misplaced(character))
        if nesting == MAX_NESTING:
            raise self._fault(start, f"brackets nest more than {MAX_NESTING} deep.", "Use fewer, or a second rule.")
        return Group(self.word(start, nesting + 1), is_branch=character == "[")

    def _raised(self, term: Term) -> Term:
        if not (match := self._take(_POWER)):
            return term
        start = match.end() - len(match[0].lstrip())
        written = "".join(plain(match[match.lastindex or 0]).replace("−", "-").split())
        if not re.fullmatch(r"[-+]?[0-9]+", written):
            raise self._fault(
                start, "a power must be a whole number.", "Write F^4, P^-4 or, for part of a step, F(0.5)."
            )
        self._require_modest(float(written), start)
        return Group((term,), int(float(written)))

    def _number(self, form: re.Pattern[str]) -> float | None:
        if not (match := self._take(form)):
            return None
        number = float(plain(match[match.lastindex or 0]).replace(",", "."))
        self._require_modest(number, match.start())
        return number

    def _require_modest(self, number: float, start: int) -> None:
        if abs(number) > MAX_NUMBER:
            raise self._fault(start, f"this number is past the limit of {MAX_NUMBER:,.0f}.", "Use a smaller one.")

    def _take(self, form: re.Pattern[str]) -> re.Match[str] | None:
        if match := form.match(self.text, self.at):
            self.at = match.end()
        return match

    def _fault(self, at: int, cause: str, remedy: str) -> JobError:
        row = self.typed.count("\n", 0, at)
        place = f"column {at - self.typed.rfind(chr(10), 0, at)}" + (f" of its line {row + 1}" if row else "")
        excerpt = self.typed[at : at + 16].split("\n")[0]
        return JobError(f"At {place}, where it reads '{excerpt}', {cause}", remedy, key=self.key)


def _plain_character(character: str) -> str:
    simple = plain(character) if character.isalpha() else character
    return simple if len(simple) == 1 else character


def _misplaced(character: str) -> tuple[str, str]:
    """The cause and the remedy for a character with which no term begins."""
    if character in ")]":
        return f"'{character}' closes no bracket of its kind.", "Check that the brackets pair up."
    if character in "^⁻⁺" + _RAISED:
        return "a power follows nothing that it could repeat.", "Put one power after a letter or a bracket, as in F^4."
    if character.isdigit():
        return "a number stands alone.", "Write F^4 to repeat a step, F(0.5) for part of one, or +(60) for a turn."
    if character in ">→=":
        return "a rule has a second arrow.", "Give the letter once, as in F: F+F--F+F."
    return f"'{character}' has no meaning in a rule.", "Use letters, + - |, brackets ( ) [ ] and powers such as ^4."
