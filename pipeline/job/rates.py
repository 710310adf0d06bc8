"""The shop's rates, kept in one file for all of its jobs."""

from __future__ import annotations

import datetime
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from pipeline.base import plugins
from pipeline.base.errors import JobError, suggest
from pipeline.base.options import Options
from pipeline.base.spelling import canonical, written_as
from pipeline.base.units import Number
from pipeline.context import Context
from pipeline.job import catalogue
from pipeline.job.document import Document
from pipeline.machine import Profile

# Notepad adds .txt unasked, and Windows hides it.
_FILE_NAME = re.compile(r"shop[-_ ]rates\.ya?ml(\.txt)?", re.IGNORECASE)

Price = Annotated[Number, Field(ge=0, le=1e9)]


def _as_text(value: Any) -> Any:
    return (
        "\n".join(map(str, value))
        if isinstance(value, list)
        else str(value)
        if isinstance(value, datetime.date)
        else value
    )


class Markup(Options):
    """What is added to the bare cost."""

    waste: Number | None = Field(None, ge=0, le=1000, description="Extra material, in per cent.")
    margin: Number | None = Field(None, ge=0, lt=100, description="Profit, in per cent of the price.")
    currency: str | None = Field(None, min_length=1, max_length=8, description="A label: nothing is converted.")
    tax: Number | None = Field(None, ge=0, le=100, description="Added to the price on a quote, in per cent.")


class Quote(Markup):
    """What is added to the bare cost, and who it is for. What a job leaves out comes from the shop's rates."""

    customer: str | None = Field(None, max_length=300, description="With one, a run also writes `quote.html`.")
    reference: str | None = Field(None, max_length=60, description="The quote's number.")
    date: Annotated[str | None, BeforeValidator(_as_text)] = Field(
        None, max_length=40, description="As it is to be printed. Default: today."
    )


class Letterhead(Options):
    """The shop, as its quotes show it."""

    name: str = Field("", max_length=100, description="The shop's name.")
    address: Annotated[str, BeforeValidator(_as_text)] = Field(
        "", max_length=500, description="One text, or a list of lines."
    )
    logo: str | None = Field(None, description="A picture or drawing, relative to the rates file.")

    short_forms = {str: "name"}


class ShopRates(Markup):
    """The keys of `shop-rates.yaml`. A price in the shop's own profile or material goes before these."""

    version: int = Field(1, description="The version of the format.")
    shop: Letterhead = Field(Letterhead(), description="Name, address and logo, for quotes.")
    labour_per_hour: Price | None = Field(None, description="Price of an hour of set-up or handling.")
    machine_per_hour: dict[str, Price] = Field({}, description="By shipped machine, or by family such as `laser`.")
    materials: dict[str, dict[str, dict[str, Any]]] = Field(
        {}, description="Prices by family and shipped material: `laser: {felt: {price-per-m2: 11}}`."
    )


@dataclass(frozen=True)
class Terms:
    """The rates that apply to one output."""

    currency: str
    machine_per_hour: float
    labour_per_hour: float
    waste_percent: float
    margin_percent: float
    defaults: tuple[str, ...]
    """Which hourly rates the shop has not entered."""


@dataclass(frozen=True)
class Shop:
    """The shop's rates, and the file that they came from."""

    rates: ShopRates
    document: Document
    logo: Path | None = None

    @classmethod
    def find(cls, named: str | None, context: Context) -> Shop:
        """The rates file that the job names, or else the nearest in its folder or above it."""
        if named:
            path = context.find(named, "rates")
        else:
            here = context.folder.resolve()
            found = (path for folder in (here, *here.parents) for path in _rates_files_in(folder))
            if (nearest := next(found, None)) is None:
                return cls(ShopRates(), Document({}))
            path = nearest
            context.inputs.append(path)
        document = Document.read(path)
        data = {} if document.data is None else document.data
        with document.at():
            if isinstance(data, Mapping):
                catalogue.require_version(data.get(written_as(data, "version"), 1))
            rates = document.validate(ShopRates, data)
            # The shop's own file names it, so it may lie outside a job's folder, as that file does.
            logo = rates.shop.logo and replace(
                context, confined=context.confined and _is_within(path, context.folder)
            ).find(rates.shop.logo, ("shop", "logo"), path.parent)
            shop = cls(rates, document, logo or None)
            shop._require_known_names()
        return shop

    def _require_known_names(self) -> None:
        """A misspelt name would leave a default price in every quote without a word."""
        families = plugins.names("machine")
        _require_among(self.rates.machine_per_hour, [*families, *catalogue.MACHINES.paths()], "machine-per-hour")
        _require_among(self.rates.materials, families, "materials")
        for family, materials in self.rates.materials.items():
            _require_among(materials, list(catalogue.materials(family).paths()), "materials", family)

    def priced(self, material: catalogue.Entry, family: str) -> catalogue.Entry:
        """The material with the shop's prices laid over the shipped ones."""
        name = material.shipped_name or ""
        by_name = self.rates.materials.get(written_as(self.rates.materials, family), {})
        prices = by_name.get(written_as(by_name, name), {})
        document = self.document.part(prices, ("materials", family, name))
        for key in prices:
            if "price" not in canonical(key):
                with document.at(key):
                    raise JobError("Only prices belong here.", "Put other values in a material file of the shop's own.")
        document.data = {key: price for key, price in prices.items() if canonical(key) not in material.own_keys}
        if not document.data:
            return material
        own_keys = material.own_keys | set(map(canonical, prices))
        return replace(material, document=document.over(material.document), own_keys=own_keys)

    def terms(self, quote: Quote, entry: catalogue.Entry, profile: Profile) -> Terms:
        """The job goes first, then the shop's own profile, then the rates file, then the shipped defaults."""
        shop, rates = self.rates, profile.rates
        shipped = catalogue.MACHINES.paths().get(entry.shipped_name or "")
        own = {
            name: getattr(rates, name)
            for name in rates.model_fields_set
            if entry.document.place_of(("rates", name)).file != str(shipped)
        }
        by_machine = {canonical(name): price for name, price in shop.machine_per_hour.items()}
        machine = _first(own.get("machine_per_hour"), *map(by_machine.get, (entry.shipped_name or "", profile.family)))
        labour = _first(own.get("labour_per_hour"), shop.labour_per_hour)
        return Terms(
            _first(quote.currency, own.get("currency"), shop.currency, rates.currency),
            _first(machine, rates.machine_per_hour),
            _first(labour, rates.labour_per_hour),
            _first(quote.waste, shop.waste, 0),
            _first(quote.margin, shop.margin, 0),
            tuple(name for name, rate in (("the machine", machine), ("labour", labour)) if rate is None),
        )


def _is_within(path: Path, folder: Path) -> bool:
    return path.resolve().is_relative_to(folder.resolve())


def _rates_files_in(folder: Path) -> list[Path]:
    try:
        names = sorted(filter(_FILE_NAME.fullmatch, os.listdir(folder)))  # noqa: PTH208 (a path each is slow)
    except OSError:  # A folder above may be closed to this user.
        return []
    if names[1:]:
        raise JobError(f"'{folder}' has both {names[0]} and {names[1]}.", "Keep one of them.")
    return [folder / name for name in names]


def _first(*values: Any) -> Any:
    return next((value for value in values if value is not None), None)


def _require_among(names: Mapping[str, Any], known: list[str], *key: str) -> None:
    for name in names:
        if canonical(name) not in known:
            remedy = f"{suggest(canonical(name), known)} The shop's own files hold their own prices."
            raise JobError("Nothing shipped has this name.", remedy, key=(*key, name))
