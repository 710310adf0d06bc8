"""Turning 1,000 different names into outlines, against a whole run with one name."""

from __future__ import annotations

import itertools
import random
import sys
import tempfile
import time
from importlib.resources import files
from pathlib import Path

from benchmarks import harness
from pipeline.context import Context
from pipeline.patterns.text import Text

NAMES = 1000
SCRIPT = str(files("fontpkg_pacifico") / "files" / "Pacifico-Regular.ttf")
_SYLLABLES = (
    "Al Bea Car Dé El Fi Gö Ha Il Jo Ky Lu Ma No Øy Pe Qui Ra Ša Ty Ul Vi Wa Xa Ya Zo Ça Łu",
    "ba ffi ka li mo né rra sü tti ve ry",
    "n a el ño rt sz ë ck ff",
)


def made_up() -> list[str]:
    """Made-up first and last names, with accents, ligatures and letters that touch."""
    words = ["".join(parts) for parts in itertools.product(*map(str.split, _SYLLABLES))]
    chosen = random.Random(0).sample(words, 2 * NAMES)
    return [f"{first} {last}" for first, last in zip(chosen[::2], chosen[1::2], strict=True)]


def _set_all(font: str) -> float:
    """CPU seconds from the keys to the outlines, with the font not yet opened and no letter drawn."""
    names, start = made_up(), time.process_time()
    for name in names:
        Text.checked({"text": name, "font": font, "height": "9 mm"}).build(Context())
    return time.process_time() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        job = harness.ROOT / "samples" / "name-tag.yaml"
        whole = harness.run(*harness.FABRICATE, "run", job, "--out", folder, repeats=3).cpu_seconds
    for font in sys.argv[1:] or ("Roboto", "single-line", SCRIPT):
        seconds = _set_all(font)
        detail = f"{seconds:.2f} s against {whole:.2f} s of CPU"
        harness.show(
            f"1,000 names in {Path(font).stem} against a whole run with one", seconds / whole, detail, at_most=1
        )


if __name__ == "__main__":
    main()
