"""What the texts of a sewing pattern say: a piece's name, and how to cut it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from pipeline.artwork import Hands
from pipeline.base.files import printable
from pipeline.importers.annotated import Caption

MAIN_FABRIC = "fabric"

_NUMBERS = {"a": 1, "one": 1, "two": 2, "three": 3, "four": 4}
_CUT = r"cut|couper|coupez|cortar|corta|knip|knippen|tagliare|zuschneiden"
_COUNT = re.compile(
    rf"\b(?:{_CUT})\b[\s:]*[x×]?\s*(\d{{1,2}}|one|two|three|four|a(?= pair))[x×]?\b"
    r"(?![.,/]\d|\s*(?:[mc]m\b|in\b|inch|\"))"
    r"|\b(\d{1,2})\s*[x×]\s(?=.{0,40}\b(?:zuschneiden|knippen)\b)",
    re.I,
)
_ON_FOLD = re.compile(r"\bon (the )?fold\b|\b(au|sur le) pli\b|\b(im )?stoffbruch\b|\bstofvouw\b|\bal doblez\b", re.I)
_FOLD_LABEL = re.compile(r"(cent(re|er) (front|back) )?fold( line)?", re.I)
_PAIRS = re.compile(r"\s*(mirrored )?pairs?\b", re.I)
_MIRRORED = re.compile(r"mirror|revers|gespiegel|miroir", re.I)
_ALIKE = re.compile(r"identical|alike|same way|not mirrored", re.I)
_FROM = re.compile(r"\b(?:from|of|in)\s+(?:the\s+)?([^\W\d][\w -]{0,30}?)\s*(?:$|[(;.]|\bon\b)", re.I)
_FABRICS = re.compile(
    r"\b((?:inter)?lining|interfacing|contrast|rib(?:bing)?|canvas|main|self|shell|outer|fabric)\b", re.I
)
_MAIN = re.compile(r"(main|self|shell|outer)( fabric)?|fabric", re.I)
_TEST_SQUARE = re.compile(r"test (square|box)|scale (square|box|check)|calibration|should measure|control square", re.I)
_PATTERN_PHRASE = re.compile(r"seam allowance|\d\s*(mm|cm) allowance|\bgrain ?line\b|nahtzugabe|droit.fil", re.I)
_SEWING_WORD = re.compile(
    r"\b(seam|hem|fabric|lining|interfacing|zipper|waist|skirt|sleeve|bodice|collar|cuff|yoke|gusset|pocket|dart"
    r"|facing|elastic|webbing|allowance|trouser|selvedge)(?:s|band)?\b",
    re.I,
)
_NO_NAME = re.compile(r"^[\W\d]|[:=]|allowance|\bgrain|\bfold\b|\bsize\b|^cent(re|er) (front|back)$", re.I)


class CuttingInstruction(NamedTuple):
    """One line of a cutting list, such as "Cut 2 mirrored from lining"."""

    hands: Hands
    fabric: str = ""
    is_on_fold: bool = False
    is_pair_guessed: bool = False


def spoken(line: str) -> str:
    """A line as it would be read out. FreeSewing, if not given a language, writes `plugin:cut,2,plugin:onFold`."""
    if not re.search(r"[a-z]:[a-z]", line):
        return line
    words = re.sub(r"(?<![\w-])[\w-]+:(?=[a-z])", "", line).replace(",", " ")
    return " ".join(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", words).lower().split())


def text_of(caption: Caption) -> str:
    """All its lines as one."""
    return printable(" ".join(map(spoken, caption.lines)))


def instructions_in(captions: Iterable[Caption]) -> list[CuttingInstruction]:
    """Each different cutting instruction."""
    found = []
    for line in (spoken(line) for caption in captions for line in caption.lines):
        counts = list(_COUNT.finditer(line))
        for count, end in zip(counts, [*(each.start() for each in counts[1:]), len(line)], strict=False):
            number = (count[1] or count[2]).lower()
            rest, before = line[count.end() : end].strip(" ,"), line[: count.start()].strip(" ,:-–")
            # Valentina's own labels have the fabric first: "Lining, cut 2".
            first = before if _FABRICS.fullmatch(before) else ""
            found.append(_instruction(_NUMBERS.get(number) or int(number), rest, first))
    return list({each.fabric: each for each in reversed(found)}.values())[::-1]


def says_on_fold(caption: Caption) -> bool:
    """Whether it tells that the piece is to be laid on a fold."""
    return bool(_ON_FOLD.search(text_of(caption)))


def labels_a_fold(caption: Caption) -> bool:
    """Whether it is what is written beside a fold, or beside a crease in the middle of a piece."""
    return bool(_FOLD_LABEL.fullmatch(text_of(caption)))


def labels_a_test_square(caption: Caption) -> bool:
    """Whether it speaks of the square by which a print's scale is checked."""
    return bool(_TEST_SQUARE.search(text_of(caption)))


def name_in(caption: Caption) -> str:
    """The few words that could be a piece's name, or ''."""
    for text in (text_of(caption), printable(spoken(caption.lines[0])) if instructions_in([caption]) else ""):
        name = (text[: count.start()] if (count := _COUNT.search(text)) else text).strip(" -–,(:")
        if 0 < len(name.split()) <= 4 and not (_NO_NAME.search(name) or _ON_FOLD.search(name) or caption.along):
            return name
    return ""


def pattern_phrase(captions: Iterable[Caption]) -> str:
    """Words that are written on a sewing pattern and hardly anywhere else, or ''."""
    matches = (phrase.search(text_of(caption)) for caption in captions for phrase in (_PATTERN_PHRASE, _ON_FOLD))
    return next((re.sub(r"^\d\s*[mc]m ", "", match[0].lower()) for match in matches if match), "")


def sewing_words(captions: Iterable[Caption]) -> list[str]:
    """The different words of the trade that the texts use."""
    texts = [text_of(caption) for caption in captions]
    words = [word.lower() for text in texts for word in _SEWING_WORD.findall(text)]
    return list(dict.fromkeys(words + ["cut"] * any(map(_COUNT.search, texts))))


def _instruction(count: int, rest: str, first: str) -> CuttingInstruction:
    named = _FROM.search(rest) or _FABRICS.search(rest) or _FABRICS.search(first)
    fabric = printable(named[1].lower()) if named else ""
    fabric, is_on_fold = MAIN_FABRIC if _MAIN.fullmatch(fabric) else fabric, bool(_ON_FOLD.search(rest))
    if _PAIRS.match(rest):
        return CuttingInstruction(Hands(count, count), fabric, is_on_fold)
    # A piece on the fold is its own mirror image.
    if count % 2 or is_on_fold or _ALIKE.search(rest):
        return CuttingInstruction(Hands(count), fabric, is_on_fold)
    return CuttingInstruction(Hands(count // 2, count // 2), fabric, is_pair_guessed=not _MIRRORED.search(rest))
