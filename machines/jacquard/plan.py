"""The loom's plan: its files, pictures, time and yarn."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from machines.jacquard import sheet
from machines.jacquard.bitmaps import LiftBitmap, lift_plan
from machines.jacquard.blending.mixing import Mixing
from machines.jacquard.blending.seen import MixedSide
from machines.jacquard.cloth import Cloth
from machines.jacquard.findings import Findings
from machines.jacquard.options import LoomProfile, LoomSettings, LoomTiming, Yarns
from machines.jacquard.shuttles import wefts_at_once
from machines.jacquard.simulate import Side, close_up_threads
from machines.jacquard.usage import YarnUse, in_order, yarn_used
from machines.jacquard.warp import warp_on_loom
from machines.jacquard.wif import write_wif
from machines.jacquard.woven import Woven
from pipeline.artwork import Design
from pipeline.colour import to_array
from pipeline.context import Table
from pipeline.geometry import Bytes, Indices
from pipeline.machine import PREVIEW_PIXELS, Plan, Preview, Sight, Supply, Writer
from pipeline.units import show_length


def ordered_picks(cloth: Cloth, settings: LoomSettings) -> int:
    """Of the whole order, which goes round the lift plan as often as it takes, and ends on a whole pass."""
    length = settings.length
    return math.ceil(length * cloth.passes_per_mm - 1e-6) * cloth.picks_per_pass if length else cloth.picks


@dataclass(frozen=True, eq=False)
class LoomPlan(Plan):
    """Checked cloth, on a loom."""

    woven: Woven
    findings: Findings
    shafts: Indices | None
    """The shaft of each end, if a WIF is to be written."""
    profile: LoomProfile
    """The whole loom, however wide the warp is."""
    yarns: Yarns
    settings: LoomSettings

    @property
    def cloth(self) -> Cloth:
        """One round of the lift plan."""
        return self.woven.cloth

    @property
    def picks(self) -> int:
        """Of the whole order."""
        return ordered_picks(self.cloth, self.settings)

    @property
    def first_end(self) -> int:
        """The end of the loom, from 0, at which the cloth starts."""
        warp = warp_on_loom(self.profile, self.settings)
        return max(0, warp.start + (len(warp) - self.cloth.ends) // 2)

    @property
    def size(self) -> tuple[float, float]:
        return self.cloth.width, self.picks / self.cloth.picks_per_mm

    @cached_property
    def weft_changes(self) -> int:
        """How often a pick of the order has another weft than the last."""
        wefts = self.cloth.weft_of_pick
        return int(in_order(wefts != np.roll(wefts, -1), self.picks - 1, 2)[1])

    @cached_property
    def yarn(self) -> list[YarnUse]:
        """What one item takes of each warp and weft."""
        return yarn_used(self.cloth, self.picks, self.profile, self.yarns, self.settings, self.woven.cones)

    def files(self, name: str) -> dict[str, Writer]:
        formats, layout = self.settings.formats, self.woven.layout
        files: dict[str, Writer] = {}
        if layout and "cells" in formats:
            files[f"{name}.cells.png"] = self._write_cells
        if layout and "wefts" in formats:
            for weft in range(len(self.cloth.weft_colours)):
                bitmap = LiftBitmap(layout.cells.shape[1], len(layout.cells), partial(self._shows_weft, weft))
                files[f"{name}.weft-{weft + 1}.bmp"] = bitmap.write_bmp
        lifts = lift_plan(self.cloth, self.profile, self.first_end)
        if "tiff" in formats:
            files[f"{name}.liftplan.tif"] = lifts.write_tiff
        if "bmp" in formats:
            files[f"{name}.liftplan.bmp"] = lifts.write_bmp
        if "tiff" in formats or "bmp" in formats:
            files[f"{name}.picks.csv"] = self._write_picks
        if self.shafts is not None:
            files[f"{name}.wif"] = partial(write_wif, cloth=self.cloth, shafts=self.shafts)
        return files

    def _shows_weft(self, weft: int, rows: slice) -> Bytes:
        return np.packbits(self.woven.shows_weft(weft, rows), axis=1)

    def _write_cells(self, path: Path) -> None:
        assert self.woven.layout
        image = Image.fromarray(np.ascontiguousarray(self.woven.cell_picture()))
        image.putpalette(to_array(self.woven.layout.palette).tobytes())
        image.save(path, "PNG", bits=8, compress_level=3)

    def _write_picks(self, path: Path) -> None:
        wefts = [f"{number},{colour}" for number, colour in enumerate(self.cloth.weft_colours, 1)]
        with path.open("w", encoding="ascii", newline="\r\n") as stream:
            stream.write("pick,weft,colour\n")
            stream.writelines(
                f"{pick},{wefts[weft]}\n" for pick, weft in enumerate(self.cloth.weft_of_pick.tolist(), 1)
            )

    @property
    def _sides(self) -> tuple[Side, Side]:
        cover = min(1.0, math.sqrt(self.yarns.warp_count / self.yarns.weft_count))
        cloth, woven = self.cloth, self.woven
        colours = (*cloth.warp_colours, *cloth.weft_colours)
        if woven.kind == "blend" or (len(cloth.warp_colours) == 1 and set(colours) <= set(self.yarns.measured.yarns)):
            mixing = Mixing.of(colours, self.yarns)
            face, back = (MixedSide.of(cloth, is_back, cover, mixing, woven.satin) for is_back in (False, True))
            return face, back
        return Side(cloth, False, cover), Side(cloth, True, cover)

    @property
    def _passes_shown(self) -> int:
        """One repeat at least, and of a short one enough to look like cloth."""
        cloth = self.cloth
        picks = max(self.woven.repeat_picks, min(self.picks, round(0.6 * cloth.width * cloth.picks_per_mm)))
        return picks // cloth.picks_per_pass

    def sights(self) -> list[Sight]:
        def design(side: Side) -> Design:
            return Design((side.picture(self._passes_shown),))

        face, back = self._sides
        return [Sight("Woven face", partial(design, face)), Sight("Woven back", partial(design, back))]

    def previews(self) -> dict[str, Preview]:
        cloth, passes, (face, back) = self.cloth, self._passes_shown, self._sides
        close = f"{show_length(close_up_threads(cloth)[0] / cloth.ends_per_mm)} wide"
        busiest_place = cache(face.busiest_place)

        def close_up(side: Side) -> Image.Image:
            return side.close_up(*busiest_place(passes))

        previews = {
            "preview.png": Preview(
                f"The face, simulated from the lift plan: {show_length(passes / cloth.passes_per_mm)} of its length",
                partial(face.whole, passes, PREVIEW_PIXELS),
            ),
            "close-up.png": Preview(f"The face, {close}", partial(close_up, face)),
            "back.png": Preview(
                "The back, turned over from side to side, which reverses a twill",
                partial(back.whole, passes, PREVIEW_PIXELS // 2),
            ),
            "back-close-up.png": Preview(f"The back, {close}", partial(close_up, back)),
        }
        if reach := self.woven.reach:
            previews["out-of-reach.png"] = Preview(
                "The design, pink where no mix comes within 5 of its colour", reach.picture
            )
        if ties := self.findings.ties:
            verb = "were" if any(each.ties for each in self.findings.floats.values()) else "would be"
            previews["ties.png"] = Preview(
                f"The crossings that {verb} changed to tie floats", partial(ties.picture, cloth)
            )
        return previews

    def times(self, timing: LoomTiming) -> dict[str, float]:
        return {
            "weaving": 60 * self.picks / timing.picks_per_minute,
            "changing wefts": self.weft_changes * timing.weft_change_s,
            "stops": self.size[1] / 1000 * timing.stops_s_per_m,
        }

    def supplies(self) -> list[Supply]:
        return self.supplies_for(1)

    def supplies_for(self, quantity: int) -> list[Supply]:
        """Items are woven one after another on one warp, whose waste is lost once."""
        return [
            Supply(use.name, (quantity * (use.metres - use.once) + use.once) * use.tex / 1e6, "kg", use.price_per_kg)
            for use in self.yarn
        ]

    def figures(self) -> dict[str, Any]:
        cloth, layout, findings = self.cloth, self.woven.layout, self.findings
        figures: dict[str, Any] = {
            "ends": cloth.ends,
            "picks": self.picks,
            "lift_plan_picks": cloth.picks,
            "repeat_picks": self.woven.repeat_picks,
            "picks_per_cm": round(10 * cloth.picks_per_mm, 6),
            "wefts": list(cloth.weft_colours),
            "weft_changes": self.weft_changes,
            "hangs_together": findings.loose is None,
            "wefts_at_once": cloth.picks_per_pass
            if self.woven.weaves
            else wefts_at_once(cloth.weft_of_pick, self.profile),
            "first_warp_end": self.first_end + 1,
            "idle_ends": int(findings.idle.ends.sum()),
            "blank_picks": int(findings.idle.picks.sum()),
            "float_limit_mm": findings.float_limit,
            "floats": {
                yarn: {
                    "longest_face_mm": round(each.face_mm, 3),
                    "longest_back_mm": round(each.back_mm, 3),
                    "too_long": each.too_long,
                    "ties": each.ties,
                }
                for yarn, each in findings.floats.items()
            },
            "yarns": [
                {
                    "name": use.name,
                    "colour": use.colour,
                    "metres": round(use.metres, 3),
                    "grams": round(use.grams, 3),
                    "order_metres": use.order_metres,
                    "order_grams": use.order_grams,
                }
                for use in self.yarn
            ],
        }
        if reach := self.woven.reach:
            figures["blend"] = {"mean_ciede2000": round(reach.mean, 2), "out_of_reach": round(reach.share_missed, 4)}
        if layout:
            figures |= {
                "selvedge_ends": layout.selvedge,
                "ground_ends": layout.ground_ends,
                "first_design_end": int(np.argmax(layout.column_of_end >= 0)) + self.first_end + 1,
                "repeat_size_mm": [
                    round(layout.repeat_ends / cloth.ends_per_mm, 3),
                    round(self.woven.repeat_picks / cloth.picks_per_mm, 3),
                ],
                "panels": [
                    {
                        "cells": [panel.across.cells, panel.down.cells],
                        "ends_per_cell": round(panel.across.each, 6),
                        "passes_per_cell": round(panel.down.each, 6),
                        "size_mm": [
                            round(panel.across.threads / cloth.ends_per_mm, 3),
                            round(panel.down.threads / cloth.passes_per_mm, 3),
                        ],
                    }
                    for panel in layout.panels
                ],
            }
        return figures

    def tables(self) -> list[Table]:
        return [
            sheet.cloth_table(self.woven, self.picks),
            *sheet.weave_tables(self.woven),
            *sheet.changes_tables(self.cloth, self.profile),
            sheet.yarn_table(self.yarn, self.profile, self.yarns, self.settings),
            sheet.checks_table(self.findings),
            sheet.loading_table(self.cloth, self.profile, self.first_end, self.findings),
        ]
