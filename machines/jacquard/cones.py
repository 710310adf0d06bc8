"""The shop's list of yarns."""

from __future__ import annotations

from machines.jacquard.options import LoomSettings, Yarn
from pipeline.context import Context
from pipeline.errors import JobError
from pipeline.importers import read_cones

MAX_YARNS = 5000


def cones_of(settings: LoomSettings, context: Context) -> dict[str, Yarn]:
    """The yarns that the job's `cones` lists, by colour. Of several in one colour, the first counts."""
    if not settings.cones:
        return {}
    path = context.find(settings.cones, "cones")
    yarns: dict[str, Yarn] = {}
    for cone in read_cones(path, context, "cones", MAX_YARNS):
        name = cone.label if cone.label != cone.colour else ""
        keys = {"name": name, "count": cone.yarn_count, "price-per-kg": cone.price_per_kg}
        try:
            yarns.setdefault(cone.colour, Yarn.checked({key: value for key, value in keys.items() if value}))
        except JobError as error:
            raise JobError(f"For {cone.label[:60]}: {error.cause}", error.remedy, file=path) from None
    return yarns
