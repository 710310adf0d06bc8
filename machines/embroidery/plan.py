"""The embroidery plan: its files, pictures, time and production sheet."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from machines.embroidery import formats, preview, runs
from machines.embroidery.hoops import jef_hoop_code, reach_of
from machines.embroidery.options import (
    EmbroideryMaterial,
    EmbroideryProfile,
    EmbroiderySettings,
    EmbroideryTiming,
    Format,
)
from machines.embroidery.runs import Runs
from machines.embroidery.stitches import THREAD_WIDTH_MM, Stitches
from pipeline.artwork import Design, Layer, Paths
from pipeline.context import Swatch, Table
from pipeline.geometry import Points
from pipeline.importers import Cone
from pipeline.machine import Plan, Preview, Sight, Supply, Writer
from pipeline.units import show_count, show_size, show_time

_HOOPING_MM = 60
"""Cloth and backing must be this much larger than the sewing field, for the hoop to grip."""
_CHARTS: dict[Format, str] = {"pes": "Brother chart (PES)", "jef": "Janome chart (JEF)"}


@dataclass(frozen=True, eq=False)
class EmbroideryPlan(Plan):
    """The stitches of one hooping."""

    stitches: Stitches
    """Measured from the centre of the hoop."""
    hoop: tuple[float, float]
    centre: complex
    """Where the centre of the hoop lies, from the top left of the design."""
    marks: Points
    """Places that warnings speak of, from the same corner."""
    cloth: str
    profile: EmbroideryProfile
    material: EmbroideryMaterial
    settings: EmbroiderySettings
    has_colours: bool = True
    """If not, as in a ready-made DST, those of the stitches only tell its blocks apart."""
    cones: Mapping[str, Cone] = field(default_factory=dict)
    """The shop's cone of each colour, if the job lists them."""

    @property
    def size(self) -> tuple[float, float]:
        """Of the needle points, in mm."""
        return self.stitches.bounds.width, self.stitches.bounds.height

    @property
    def reach(self) -> tuple[float, float]:
        """The least field about the hoop's centre that holds the needle points, in mm."""
        return reach_of(self.stitches.bounds) if self.settings.origin else self.size

    @property
    def formats(self) -> list[Format]:
        """Those that the job asks for, or else the profile."""
        return list(dict.fromkeys(self.settings.formats or self.profile.formats))

    @cached_property
    def _chart_threads(self) -> dict[Format, list[Swatch]]:
        """The thread that each block has in those formats that choose from a fixed chart."""

        def swatch(thread: Any, kind: Format) -> Swatch:
            # The numbers of the Brother chart are only places in it, and would order the wrong spool.
            number = f" ({thread.catalog_number})" if kind == "jef" else ""
            return Swatch(thread.hex_color().upper(), thread.description + number)

        return {
            kind: [swatch(thread, kind) for thread in formats.chart_threads(self.stitches.colours, kind)]
            for kind in self.formats
            if kind in _CHARTS
        }

    def files(self, name: str) -> dict[str, Writer]:
        """One for each format."""
        jef_hoop = jef_hoop_code(self.reach, self.hoop, self.profile) if "jef" in self.formats else 0
        header = formats.Header(name, self.settings.pes_version, self.hoop, jef_hoop, self.cones)
        write = partial(formats.write_stitches, stitches=self.stitches, header=header)
        return {f"{name}.{kind}": partial(write, kind=kind) for kind in self.formats}

    def previews(self) -> dict[str, Preview]:
        """The stitches as thread, and a close-up of a large design."""
        marks = self.marks - self.centre
        previews = {"preview.png": preview.whole(self.stitches, self.cloth, marks)}
        if max(self.size) > 2 * preview.CLOSE_UP_MM:
            previews["close-up.png"] = preview.close_up(self.stitches, self.cloth, marks)
        return previews

    def sights(self) -> list[Sight]:
        """For the studio: the thread, and the way that the needle takes."""
        stitches, route = self.stitches, []
        for index, colour in enumerate(stitches.colours):
            own = stitches.block_of == index
            offsets = np.append(np.flatnonzero(~stitches.has_thread[own]), own.sum())
            sewn = runs.take(Runs(stitches.points[own], offsets), np.flatnonzero(np.diff(offsets) > 1))
            route.append(Layer(Paths.from_vertices(*sewn), stroke=colour, stroke_width=THREAD_WIDTH_MM))
        return [Sight("Stitches", lambda: Design((preview.as_picture(stitches, self.cloth),)), tuple(route))]

    def times(self, timing: EmbroideryTiming) -> dict[str, float]:
        """Seconds for each thing that the machine does."""
        stitches = self.stitches
        return {
            "sewing": len(stitches) * 60 / timing.stitches_per_minute,
            "trims" if self.profile.trims else "cutting jump threads by hand": stitches.trims * timing.trim_s,
            "colour changes": (len(stitches.colours) - 1) * timing.colour_change_s,
            "jumps": stitches.jump_mm / timing.jump_speed_mm_s,
        }

    def supplies(self) -> list[Supply]:
        """Thread, bobbin, and cloth for one hooping."""
        blocks, material = self.stitches.blocks, self.material
        width, height = (side + _HOOPING_MM for side in self.hoop)
        return [
            Supply("Top thread", sum(block.thread_m for block in blocks) / 1000, "km", material.thread_price_per_km),
            Supply("Bobbin thread", sum(block.bobbin_m for block in blocks) / 1000, "km", material.bobbin_price_per_km),
            Supply(f"{material.title or 'Cloth'} and backing", width * height / 1e6, "m²", material.price_per_m2),
        ]

    def figures(self) -> dict[str, Any]:
        """Counts and lengths for the report, in all and for each colour block."""
        stitches = self.stitches
        return {
            "stitches": len(stitches),
            "trims": stitches.trims,
            "colour_changes": len(stitches.colours) - 1,
            "sewn_mm": round(stitches.sewn_mm, 1),
            "jump_mm": round(stitches.jump_mm, 1),
            "thread_m": round(sum(block.thread_m for block in stitches.blocks), 2),
            "bobbin_m": round(sum(block.bobbin_m for block in stitches.blocks), 2),
            "hoop_mm": list(self.hoop),
            "blocks": [
                {
                    "colour": colour if self.has_colours else None,
                    **(
                        {"step": stitches.steps[index]._asdict()}
                        if stitches.steps and any(stitches.steps[index])
                        else {}
                    ),
                    **({"cone": self.cones[colour]._asdict()} if colour in self.cones else {}),
                    "stitches": block.stitches,
                    "trims": block.trims,
                    "thread_m": round(block.thread_m, 2),
                    "bobbin_m": round(block.bobbin_m, 2),
                    **{f"{kind}_thread": threads[index].colour for kind, threads in self._chart_threads.items()},
                }
                for index, (colour, block) in enumerate(zip(stitches.colours, stitches.blocks, strict=True))
            ],
        }

    def tables(self) -> list[Table]:
        """The colour sequence, any stops, and how to set up."""
        return [self._sequence(), *self._stops(), self._set_up()]

    def _stops(self) -> list[Table]:
        """The steps of appliqués, and any other stops."""
        steps = list(enumerate(self.stitches.steps, 1))
        rows: list[list[str | Swatch]] = [
            [str(number), step.name, Swatch(step.cloth, step.then) if step.cloth else step.then]
            for number, step in steps
            if any(step)
        ]
        note = "Leave the cloth in the hoop, and keep the same thread."
        if self.profile.needles > 1:
            stops = ", ".join(str(number) for number, step in steps if step.then)
            note += f" A machine with several needles goes on by itself: set it to stop after step {stops}."
        return [Table("Appliqué and stops", rows, ("Step", "Sews", "Then"), note=note)] if rows else []

    def _sequence(self) -> Table:
        stitches, timing = self.stitches, self.profile.timing
        charts = {_CHARTS[kind]: threads for kind, threads in self._chart_threads.items()}
        table = Table(
            "Colour sequence",
            columns=("Step", "Thread", *charts, "Stitches", "Trims", "Top thread", "Bobbin", "Time"),
            note="Trims leave out the cut at each change of colour. Lengths of thread are estimates."
            + self._colour_note(),
        )

        def amounts(count: float, trims: float, thread_m: float, bobbin_m: float) -> list[str]:
            seconds = count * 60 / timing.stitches_per_minute + trims * timing.trim_s
            return [f"{count:,}", f"{trims:,}", f"{thread_m:.1f} m", f"{bobbin_m:.1f} m", show_time(seconds)]

        for index, (colour, block) in enumerate(zip(stitches.colours, stitches.blocks, strict=True)):
            swatches = [threads[index] for threads in charts.values()]
            thread = Swatch(colour, self.cones.get(colour, Cone(colour)).label if self.has_colours else "Unknown")
            table.rows.append([str(index + 1), thread, *swatches, *amounts(*block, block.bobbin_m)])
        if len(stitches.blocks) > 1:
            totals = map(sum, zip(*((*block, block.bobbin_m) for block in stitches.blocks), strict=True))
            threads = show_count(len(set(stitches.colours)), "thread") if self.has_colours else ""
            table.rows.append(["All", threads, *[""] * len(charts), *amounts(*totals)])
        return table

    def _colour_note(self) -> str:
        if not self.has_colours:
            return " The file holds no colours: those shown only tell its blocks apart."
        return " A DST file holds no colours: thread the machine from this list." if "dst" in self.formats else ""

    def _set_up(self) -> Table:
        rows: list[list[str | Swatch]] = [["Hoop", show_size(*self.hoop)], ["Start", "At the centre of the hoop"]]
        if self.stitches.trims and not self.profile.trims:
            rows.append(["Jump threads", f"This machine does not trim: cut {self.stitches.trims:,} by hand."])
        elif self.stitches.trims and "dst" in self.formats:
            rows.append(["Trims", f"For DST, set the machine to trim at {formats.DST_JUMPS_PER_TRIM} jumps in a row."])
        note = f"{self.material.note} Trace the outline on the machine, and sew a trial on the same cloth first."
        return Table("Setting up", rows, note=note.strip())
