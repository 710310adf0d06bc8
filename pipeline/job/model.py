"""The keys of a job file, and the job that they make once everything named in it is looked up."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from pipeline.artwork import Operation
from pipeline.base.errors import Key
from pipeline.base.options import Options, one_or_many
from pipeline.compose.layer import JobLayer
from pipeline.compose.options import LayerOptions
from pipeline.cutting.options import Arrange, Order
from pipeline.cutting.seams.options import Seam
from pipeline.job.catalogue import Entry
from pipeline.job.document import Document
from pipeline.job.rates import Quote, Shop, Terms
from pipeline.machine import Machine
from pipeline.stages.base import Stage

PATTERN_STAGES = "pattern-stages"
"""In a list of stages, this stands for those that the patterns need and the list does not name."""

Items = Annotated[list[Any] | None, BeforeValidator(one_or_many)]


def _titled(notes: Any) -> Any:
    return {"Note": notes} if isinstance(notes, str) else notes


class OrderList(Options):
    """The list that the job is made for, row by row. `order-list: crew.xlsx` is short for its `file`."""

    file: str = Field(description="CSV or a workbook.")
    sheet: str | None = Field(None, description="The sheet of a workbook. Default: the first with orders.")
    together: bool = Field(False, description="Lay all rows of one material on shared sheets.")

    short_forms = {str: "file"}


class JobKeys(Options):
    """A job: a pattern or several layers, and the machines to make them on."""

    version: int = Field(1, description="The version of the job format.")
    name: str | None = Field(None, description="Names the files and the sheet. Default: the job file's name.")
    pattern: Any = Field(None, description="The one pattern of the job, with its `type`.")
    operation: Operation | None = Field(None, description="What a laser does with `pattern`.")
    layers: Items = Field(None, max_length=100, description="Several patterns, instead of `pattern`.")
    order: Order | None = Field(None, description="How many garments or shapes to cut, and in which sizes.")
    order_list: OrderList | None = Field(
        None, description="The list that the studio, and `fabricate batch` when it is given none, make the job for."
    )
    arrange: Arrange | None = Field(None, description="Lay the pieces out on the cloth without overlap.")
    seams: list[Seam] | None = Field(
        None, max_length=200, description="Edges that are sewn together, and patches. A fill runs on across them."
    )
    stages: Items = Field(
        None,
        max_length=50,
        description="Default: those of the pattern and the machine. `pattern-stages` in a list stands for the former.",
    )
    quantity: int = Field(1, ge=1, le=10_000_000, description="How many to make. Set-up is spread over them.")
    quote: Quote = Field(Quote(), description="Waste and margin for this job.")
    notes: Annotated[dict[str, str], BeforeValidator(_titled)] = Field(
        {}, max_length=200, description="Texts by their titles, for the job sheet."
    )
    rates: str | None = Field(
        None, description="The shop's rates file. Default: `shop-rates.yaml` in the job's folder or the nearest above."
    )
    outputs: Annotated[list[Any], BeforeValidator(one_or_many)] = Field(
        min_length=1, max_length=50, description="One entry for each machine."
    )


class LayerKeys(LayerOptions):
    """One entry under `layers`. Later layers lie on top."""

    pattern: Any = Field(description="The layer's pattern, with its `type`.")


class Hideable(Options):
    """The key with which an output or a stage stays in the job, and is passed over."""

    hidden: bool = Field(False, description="Keep it in the job, but pass over it.")


class OutputKeys(Options):
    """The keys that every entry under `outputs` takes, beside those of its machine family."""

    machine: str | dict[str, Any] = Field(description="A shipped profile, or the path of the shop's own.")
    material: str | dict[str, Any] | None = Field(None, description="Likewise. Default: the profile's.")
    name: str | None = Field(None, description="The output's folder. Default: the machine's name.")
    stages: Items = Field(None, max_length=50, description="Stages for this output, instead of the job's.")
    layers: Annotated[list[str] | None, BeforeValidator(one_or_many)] = Field(
        None, min_length=1, description="The names of the job's layers that this output makes. Default: all."
    )
    fabric: str | None = Field(None, description="Cut only this fabric's pieces. Default: each on its own sheets.")
    hidden: bool = Field(False, description="Keep this output in the job, but do not make it.")


@dataclass(frozen=True)
class JobStage:
    """A stage with its options, and its key in the job."""

    name: str
    stage: Stage
    key: Key


@dataclass(frozen=True)
class Output:
    """One entry under `outputs`, with its profile and material looked up."""

    name: str
    profile: Entry
    material: Entry | None
    machine: Machine
    stages: tuple[JobStage, ...]
    key: Key
    terms: Terms
    layers: list[str] | None = None
    fabric: str | None = None

    @property
    def has_default_material_prices(self) -> bool:
        return self.material is not None and not any("price" in key for key in self.material.own_keys)


@dataclass(frozen=True)
class Job:
    """A job whose keys are checked. Nothing of it has been made yet."""

    name: str
    keys: JobKeys
    layers: tuple[JobLayer, ...]
    outputs: tuple[Output, ...]
    document: Document
    folder: Path
    confined: bool = False
    inputs: tuple[Path, ...] = ()
    """The shop's own profiles, materials and rates that were read."""
    shop: Shop | None = None
