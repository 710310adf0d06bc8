"""The dialogs in which a shop enters its own machine, material and rates, and the files that they write."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pipeline.base import plugins
from pipeline.base.errors import JobError, Key
from pipeline.base.options import Options
from pipeline.base.spelling import canonical
from pipeline.context import Context
from pipeline.job import catalogue
from pipeline.job.rates import ShopRates
from pipeline.shop.reference import describe_options
from pipeline.studio.changes import Change
from pipeline.studio.editing import data_of, edit, flow, value_at
from pipeline.studio.folder import Folder
from pipeline.studio.form import family_of
from pipeline.studio.messages import OwnEntry, OwnValues
from pipeline.studio.own_files import entry_of

Field = dict[str, Any]

_RATES: dict[Key, str] = {
    ("shop", "name"): "Shop's name",
    ("shop", "address"): "Address",
    ("shop", "logo"): "Logo, a file in this folder",
    ("currency",): "Currency",
    ("labour-per-hour",): "Labour, an hour",
    ("machine-per-hour", "laser"): "Laser, an hour",
    ("machine-per-hour", "embroidery"): "Embroidery, an hour",
    ("machine-per-hour", "jacquard"): "Loom, an hour",
    ("waste",): "Waste, %",
    ("margin",): "Margin, %",
    ("tax",): "Tax, %",
}
_TEXTS = ("name", "address", "logo", "currency", "title", "note")
_NOT_ASKED = ("family", "material", "timing", "calibration", "rates")


class SettingUp:
    """One dialog. A shipped entry is extended in a new file, and the shop's own is changed where it is."""

    def __init__(self, folder: Folder, request: OwnEntry) -> None:
        self.folder, self.kind = folder, request.kind
        self.model: type[Options] = ShopRates
        if self.kind == "rates":
            self.file: str | None = folder.rates_file()
            self.data = data_of(self._text())
            return
        if not (family := family_of(request.machine, folder.path)):
            raise JobError("This output has no machine that can be read.", "Choose one first.")
        machine = plugins.load_plugin("machine", family)
        profile = entry_of(catalogue.MACHINES, request.machine, folder.path).document.data
        self.shelf, self.model, self.base = catalogue.MACHINES, machine.profile_model, request.machine
        if self.kind == "material":
            self.shelf, self.model = catalogue.materials(family), machine.material_model
            self.base = request.material or profile.get("material", "")
        self.data = entry_of(self.shelf, self.base, folder.path).document.data
        self.file = None if canonical(self.base) in self.shelf.paths() else folder.job(self.base).name

    def fields(self) -> list[Field]:
        """Each has its `key`, a `label`, the `value` in force and the `kind` of change that sets it."""
        labels = _RATES if self.kind == "rates" else {key: " ".join(map(str, key)) for key in self._keys()}
        about = {option.name: option for option in describe_options(self.model)}
        fields = []
        for key, label in labels.items():
            value = value_at(self.data, key)
            kind = "text" if key[-1] in _TEXTS else "list" if isinstance(value, list) else "any"
            items = value if isinstance(value, list) else [] if value is None else [value]
            shown = "\n".join(map(str, items)) if kind == "text" else ", ".join(map(flow, items))
            label = label[0].upper() + label[1:].replace("-", " ")
            option = about[str(key[0])]
            told = {"about": option.description, "usual": "" if key[1:] else option.default}
            fields.append({"key": key, "label": label, "value": shown, "kind": kind} | told)
        return fields

    def _keys(self) -> Iterator[Key]:
        usual = ("title", "setup-minutes") if self.kind == "machine" else ("title",)
        for name in dict.fromkeys([usual[0], *map(canonical, self.data), *usual[1:]]):
            if name not in _NOT_ASKED:
                value = value_at(self.data, (name,))
                yield from ((name, inner) for inner in value) if isinstance(value, dict) else [(name,)]

    def _text(self) -> str:
        if self.file is None:
            return f"extends: {self.base}\n"
        return self.folder.read(self.file).text if self.folder.inside(self.file).exists() else ""

    def keep(self, request: OwnValues) -> str:
        """Write the values that were changed, once they prove sound. Returns the file's name."""
        text = self._text()
        for change in request.changes:
            text = edit(text, change.key, _value_of(change))
        text = text.lstrip("\n")
        data = data_of(text) or {}
        self.model.checked(data if self.kind == "rates" else entry_of(self.shelf, data, self.folder.path).document.data)
        if logo := value_at(data, ("shop", "logo")):
            Context(self.folder.path, confined=True).find(str(logo), ("shop", "logo"))
        if self.file is None:
            if not (title := value_at(data, ("title",))):
                raise JobError(f"Your {self.kind} needs a title of its own.", "Type one.", key="title")
            return self.folder.add_job(canonical(title), text)
        return self.folder.save(self.file, text, self.folder.revision(self.file)).name


def _value_of(change: Change) -> Any:
    lines = [line.strip() for line in (change.typed or "").splitlines() if line.strip()]
    return lines if change.key[-1:] == ("address",) and lines[1:] else change.value if lines else None
