"""Gathering the licence of everything that the portable folder carries."""

from __future__ import annotations

import json
import re
import shutil
from collections.abc import Iterator
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path
from typing import NamedTuple

_LICENCE_FILE = re.compile(r"(^|/)(licen[cs]es?/|(licen[cs]e|copying|notice|ofl)[^/]*(?<!\.py)(?<!\.pyc)$)", re.I)
_NOT_CARRIED = {"ca-certificates", "packaging", "pip", "setuptools", "tk", "tzdata", "vc", "wheel"}


class Part(NamedTuple):
    name: str
    version: str
    licence: str
    texts: dict[str, Path]
    """The files that it came with, by the names that they are to have."""


def gather(python: Path, site: Path, target: Path) -> None:
    """Copy the texts to a folder for each part, and list the parts. One that names no licence stops the build."""
    libraries = [each for each in distributions(path=[str(site)]) if each.name != "fabricate-pipeline"]
    parts = [*_parts_of_python(python), *map(_library, [*libraries, distribution("distlib")])]
    lines = ["This folder carries these programs and libraries, unchanged, each under its own licence.", ""]
    for part in sorted(parts, key=lambda part: part.name.lower()):
        if not part.licence and not part.texts:
            raise SystemExit(f"{part.name} names no licence, so it cannot be passed on.")
        for name, text in part.texts.items():
            (target / part.name / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(text, target / part.name / name)
        lines.append(f"{part.name} {part.version}: {part.licence or 'see its folder'}")
    (target / "CONTENTS.txt").write_text("\n".join(lines) + "\n", "utf-8", newline="\r\n")


def _parts_of_python(prefix: Path) -> Iterator[Part]:
    for record in (prefix / "conda-meta").glob("*.json"):
        package = json.loads(record.read_text("utf-8"))
        folder = Path(package["extracted_package_dir"], "info", "licenses")
        texts = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
        if package["name"] not in _NOT_CARRIED:
            yield Part(package["name"], package["version"], package.get("license", ""), texts)


def _library(library: Distribution) -> Part:
    metadata = library.metadata
    classes = [each.rpartition(" :: ")[2] for each in metadata.get_all("Classifier", []) if each.startswith("License")]
    stated = metadata.get("License-Expression") or ", ".join(classes) or metadata.get("License", "").partition("\n")[0]
    found = [file for file in library.files or () if _LICENCE_FILE.search(str(file)) and file.locate().is_file()]
    # Flat, so that no path grows too long for Windows to unpack.
    texts = {"-".join(part for part in file.parts[1:] if part != "licenses"): Path(file.locate()) for file in found}
    return Part(library.name, library.version, stated, texts)
