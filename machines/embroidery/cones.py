"""The shop's own threads: matching colours to the cones on its shelf."""

from __future__ import annotations

from collections.abc import Iterable

from pipeline.colour import distances
from pipeline.context import Context, Swatch, Table
from pipeline.importers import Cone

POOR_MATCH = 6.0
"""A CIEDE2000 difference that a customer would notice without the two side by side."""


def match_cones(colours: Iterable[str], cones: list[Cone], context: Context) -> dict[str, Cone]:
    """The nearest cone to each colour. The sheet is told how near, and warned where that is not near enough."""
    wanted = list(dict.fromkeys(colours))
    if not wanted:
        return {}
    apart = distances(wanted, [cone.colour for cone in cones])
    matches = {colour: cones[index] for colour, index in zip(wanted, apart.argmin(axis=1).tolist(), strict=True)}
    note = f"The difference is CIEDE2000: about 1 can just be seen, and over {POOR_MATCH:g} is a poor match."
    table = Table("Threads from the shelf", columns=("Artwork", "Cone", "Difference"), note=note)
    first_on: dict[Cone, str] = {}
    for (colour, cone), difference in zip(matches.items(), apart.min(axis=1), strict=True):
        table.rows.append([Swatch(colour, colour), Swatch(cone.colour, cone.label), f"{difference:.1f}"])
        if difference > POOR_MATCH:
            context.warn(
                f"No cone is close to {colour}: the nearest is {cone.label}, at a difference of {difference:.0f}.",
                "Add a nearer thread to the list, or choose one with `thread` in `styles`.",
                code="poor-thread-match",
                key="threads",
            )
        if (other := first_on.setdefault(cone, colour)) != colour:
            context.warn(
                f"{other} and {colour} are both sewn with {cone.label}, and will not be told apart.",
                "To keep them apart, give one of them another `thread` in `styles`.",
                code="colours-share-a-cone",
                key="threads",
            )
    context.tables.append(table)
    return matches
