"""Where going by colour may not be what the sender meant: what was done, and the key that changes it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable

import numpy as np
import shapely

from pipeline.artwork import Layer, Paths, operation_of_stroke
from pipeline.colour import is_red, lightness
from pipeline.context import Context
from pipeline.geometry import Floats, areas, curves
from pipeline.units import show_count, show_length, show_list, show_size

DARK = 0.5
"""A fill that is lighter than this may be the ground of a design, and not a mark on it."""
_GUIDE = re.compile(r"(?<![a-z])(grain|guides?|fold|construction|droit.?fil|fadenlauf)(line)?(?![a-z])", re.IGNORECASE)
# A solid shape this large is more often a piece than a mark.
_PIECE_MM2 = 4000.0
_SOLID_SHARE = 0.5
_BAND_MM = 2.5
_COLOURS_IN_A_KEY = 8


def colours_key(colours: Iterable[str], treatment: str) -> str:
    """The key of an import that gives these colours a treatment, ready to be copied into a job."""
    pairs = ", ".join(f'"{colour}": {treatment}' for colour in list(colours)[:_COLOURS_IN_A_KEY])
    return f"`colours: {{{pairs}}}`"


def warn_of_doubts(layers: Iterable[Layer], made: list[Layer], context: Context) -> None:
    """`layers` are those of the artwork, and `made` what they became."""
    by_colour = [layer for layer in layers if not layer.operation]
    cut = [layer for layer in by_colour if layer.would_be_cut]
    _warn_of_guides(cut, {layer.fill for layer in by_colour}, context)
    if len({layer.stroke for layer in cut}) == 1:  # Several colours have had their warning.
        _warn_of_bands(cut, context)
    if cut and not any(is_red(layer.stroke or "") for layer in cut):
        _warn_of_blue_holes([layer for layer in by_colour if layer.stroke], context)
    if not any(layer.is_cut for layer in made) and any(layer.fill for layer in made):
        _warn_of_uncut_pieces([layer for layer in by_colour if layer.fill], made, context)


def _warn_of_guides(cut: list[Layer], fills: set[str | None], context: Context) -> None:
    if guide := next((layer.name for layer in cut if _GUIDE.search(layer.name)), None):
        context.warn(
            f"The layer '{guide}' will be cut through, though its name suggests a guide.",
            f"To leave it out, give the import `layers: {{{json.dumps(guide, ensure_ascii=False)}: skip}}`; "
            "`cut` confirms it.",
            code="guide-cut",
            places=_starts(layer for layer in cut if layer.name == guide),
        )
        return
    enclosed = dict.fromkeys((layer.stroke or "" for layer in cut), 0.0)
    if len(enclosed) < 2:
        return
    for layer in cut:
        enclosed[layer.stroke or ""] += np.abs(_closed_areas(layer.paths)).sum()
    # The outline is red or, failing that, in the colour that encloses most.
    outline = max(enclosed, key=lambda colour: (is_red(colour), enclosed[colour]))
    guides = [colour for colour in enclosed if colour != outline]
    guides = [colour for colour in guides if not is_red(colour)] or guides
    context.warn(
        f"Lines of several colours will all be cut through: {show_list(enclosed)}.",
        f"If some are only guides, give the import {colours_key(guides, 'skip')}, or `cut` for each."
        + " Fills of the same colour go with them." * bool(fills & set(guides)),
        code="several-colours-cut",
        places=_starts(layer for layer in cut if (layer.stroke or "") in guides),
    )


def _warn_of_bands(cut: list[Layer], context: Context) -> None:
    bands = [layer for layer in cut if layer.nib and layer.stroke_width > _BAND_MM and not is_red(layer.stroke or "")]
    if bands:
        context.warn(
            f"Strokes up to {show_length(max(layer.stroke_width for layer in bands))} wide will be cut along their "
            "middles.",
            "To burn them as they are drawn, give the import "
            f"{colours_key(dict.fromkeys(layer.stroke or '' for layer in bands), 'engrave')}; `cut` confirms it.",
            code="wide-strokes-cut",
            places=_starts(bands),
        )


def _warn_of_blue_holes(lines: list[Layer], context: Context) -> None:
    """Box generators draw outlines black and holes blue."""
    blue = [layer for layer in lines if operation_of_stroke(layer.stroke or "") == "score"]
    shapes = Paths.concatenate(layer.paths for layer in blue)
    if not len(shapes) or shapes.closed.mean() < 0.5:
        return
    outlines = Paths.concatenate(layer.paths.take(layer.paths.closed) for layer in lines if layer not in blue)
    holes = areas.rings(shapes.take(shapes.closed))
    pieces = shapely.STRtree(shapely.polygons(areas.rings(outlines)) if len(outlines) else [])
    if count := len(np.unique(pieces.query(holes, "within")[0])):
        context.warn(
            f"{show_count(count, 'closed blue shape')} inside an outline will only be scored. With no red in the "
            "drawing, blue may mean holes.",
            f"To cut them, give the import {colours_key(dict.fromkeys(each.stroke or '' for each in blue), 'cut')}; "
            "`score` confirms it.",
            code="blue-holes-scored",
            places=shapes.starts[shapes.closed],
        )


def _warn_of_uncut_pieces(fills: list[Layer], made: list[Layer], context: Context) -> None:
    burnt = {id(layer.paths) for layer in made}
    large = [layer for layer in fills if id(layer.paths) in burnt and _is_like_a_piece(layer.paths.closed_up())]
    if large:
        box = large[0].bounds
        context.warn(
            f"Nothing is cut, and a solid shape in {show_size(box.width, box.height)} will be engraved all over.",
            "If it is a piece, give the import "
            f"{colours_key(dict.fromkeys(each.fill or '' for each in large), 'cut')}; "
            "`engrave` confirms it.",
            code="piece-engraved",
        )


def _starts(layers: Iterable[Layer]) -> list[complex]:
    return [start for layer in layers for start in layer.paths.starts.tolist()]


def _is_like_a_piece(paths: Paths) -> bool:
    sizes = curves.signed_areas(paths)
    return bool(sizes.max() > _PIECE_MM2 and sizes.sum() > _SOLID_SHARE * sizes[sizes > 0].sum())


def _closed_areas(paths: Paths) -> Floats:
    return curves.signed_areas(paths)[paths.closed]


def fills_of_whole_pieces(layers: tuple[Layer, ...]) -> set[Layer]:
    """Fills that only colour a piece in: each of their outlines is also cut, and no lighter fill lies on them."""
    fills = [layer for layer in layers if layer.fill and not layer.operation]
    lines = [layer.paths for layer in layers if layer.would_be_cut and (layer.stroke or layer.operation)]
    if not fills or not lines:
        return set()
    cut = _prints(Paths.concatenate(lines))
    whole = [layer for layer in fills if layer.would_be_cut or _prints(layer.paths.closed_up()) <= cut]
    others = [layer for layer in set(fills) - set(whole) if lightness(layer.fill or "") >= DARK]
    if not whole or not others:
        return set(whole)
    order = {layer: place for place, layer in enumerate(layers)}
    under, over = shapely.STRtree([shapely.box(*each.bounds) for each in others]).query(
        [shapely.box(*each.bounds) for each in whole]
    )
    return set(whole) - {whole[i] for i, j in zip(under, over, strict=True) if order[others[j]] > order[whole[i]]}


def _prints(paths: Paths) -> set[tuple[float, ...]]:
    """The box and area of each closed path, by which the same outline is known again."""
    if not len(paths := paths.take(paths.closed)):
        return set()
    sides = np.sqrt(np.abs(curves.signed_areas(paths)))
    return set(map(tuple, np.column_stack([areas.path_boxes(paths), sides]).round(1).tolist()))
