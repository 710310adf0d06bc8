"""A PDF's layers, which it calls optional content."""

from __future__ import annotations

from pipeline.base.files import printable
from pipeline.importers.pdf.document import PdfObject, entry


class PdfLayers:
    """Their names, and which of them a viewer hides when it opens the file."""

    def __init__(self, catalogue: PdfObject) -> None:
        settings = entry(catalogue, "/OCProperties", "/D")
        self._on, self._off = ({id(each) for each in _listed(entry(settings, key))} for key in ("/ON", "/OFF"))
        self._are_off = entry(settings, "/BaseState") == "/OFF"
        self.hidden: set[str] = set()
        self._shown: set[str] = set()

    def within(self, outer: str, marker: PdfObject) -> str:
        """The layer of what a group or a membership marks, as `outer/inner`. `outer` may be empty."""
        groups = _listed(entry(marker, "/OCGs")) if entry(marker, "/Type") == "/OCMD" else _listed(marker)
        if not groups:
            return outer
        own = " ".join(printable(str(entry(groups[0], "/Name", default=""))).replace("/", "-").split()) or "layer"
        name = own if not outer else outer if own == outer.rpartition("/")[2] else f"{outer}/{own}"
        states = [id(each) in self._on or not (self._are_off or id(each) in self._off) for each in groups]
        rule = str(entry(marker, "/P", default="/AnyOn"))
        is_shown = (all if "All" in rule else any)(state != ("Off" in rule) for state in states)
        is_shown = is_shown and outer not in self.hidden
        # Two layers may have one name.
        if name in (self.hidden if is_shown else self._shown):
            name += " (shown)" if is_shown else " (hidden)"
        (self._shown if is_shown else self.hidden).add(name)
        return name


def _listed(value: PdfObject) -> list[PdfObject]:
    items = value if isinstance(value, list) else [value]
    return [each for item in items if item is not None and isinstance(each := item.get_object(), dict)]
