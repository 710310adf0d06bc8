"""From the contents of a drawing file to the drawing that the job asked for, with an account of the rest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pipeline.artwork import Design, Drawing, Layer, Picture
from pipeline.base.errors import JobError
from pipeline.base.units import LONGEST_MM, show_count, show_length, show_limit, show_list, show_size
from pipeline.context import Context, Swatch, Table
from pipeline.geometry import curves
from pipeline.geometry.join import join_with_sources
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Bounds
from pipeline.importers.choice import Choice
from pipeline.importers.contents import Contents
from pipeline.importers.garment.quantities import with_pieces_asked_for
from pipeline.importers.source import Source

JOIN_MM = 0.05
# An icon is enlarged later, and so would be whatever joining had moved.
_JOIN_SHARE_OF_SIZE = 1e-3
_SUSPICIOUS_GAP_MM = 9.0
_LIKELY_SIZES_MM = (1.0, 10_000.0)
_LONGEST_PIECE_MM = 3000.0
_LISTED = 20


def finish(contents: Contents, source: Source, choice: Choice, context: Context) -> Drawing:
    """The parts of a file that the job chooses, with warnings of what was left out or guessed."""
    if not contents.layers:
        reasons = " ".join(map(str, contents.omissions.notices()))
        raise source.fault(
            "There is nothing to cut: the file has no lines or shapes.", reasons or "Check that it is the right file."
        )
    choice = choice.checked(contents)
    contents = with_pieces_asked_for(contents, [name for name in choice.pieces or () if choice.may_want(None, name)])
    kept = _chosen(contents.layers, contents, choice)
    for layer in contents.layers:
        if (
            (omission := contents.spare.get(layer.name))
            and not choice.names_layer(layer.name)
            and any(choice.apply(layer))
        ):
            contents.omissions.add(omission, count=len(layer.paths))
    if not kept:
        raise JobError(f"Nothing in '{source.path.name}' is left by this choice.", "Choose more, or skip less.")

    box = curves.bounds(Paths.concatenate(layer.paths for layer in kept))
    _check_size(box, contents, source, context)
    gap = min(JOIN_MM, _JOIN_SHARE_OF_SIZE * max(box.width, box.height)) if source.join is None else source.join
    if gap:
        kept = [_joined(layer, gap) for layer in kept]
        _warn_of_gaps(kept, gap, source, context)
    _tell_of_omissions(contents, source, choice, context)
    contents.remarks.forget_settled(choice.names_layer)
    contents.remarks.tell(source.path.name, choice.may_want, context)
    if (table := _summary(kept, box, contents, source)) not in context.tables:
        context.tables.append(table)
    pieces = (
        piece.with_artwork(lambda part: Drawing(tuple(_chosen(Design((part,)).drawing.layers, contents, choice))))
        for piece in contents.pieces
    )
    return Drawing(tuple(kept), pieces=tuple(piece for piece in pieces if piece.layers))


def finish_picture(picture: Picture, contents: Contents, source: Source, context: Context) -> Picture:
    """The pictures of a drawing file, where the file puts them."""
    _check_size(picture.bounds, contents, source, context)
    _tell_of_omissions(contents, source, Choice(), context)
    size = f"{show_size(picture.bounds.width, picture.bounds.height)}, {contents.scale}"
    rows: list[list[str | Swatch]] = [["Pixels", f"{picture.columns:,} × {picture.rows:,}"], ["Own size", size]]
    context.tables.append(Table(f"Imported: {source.path.name}", rows))
    return picture


def _tell_of_omissions(contents: Contents, source: Source, choice: Choice, context: Context) -> None:
    def is_wanted(layer: str | None, piece: str | None) -> bool:
        is_spare = layer is not None and layer in contents.spare and not choice.names_layer(layer)
        return choice.may_want(layer, piece) and not (is_spare and not contents.pieces)

    for notice in contents.omissions.notices(is_wanted):
        context.warn(f"{source.path.name}: {notice.text}", notice.remedy, code=notice.code)


def _chosen(layers: Iterable[Layer], contents: Contents, choice: Choice) -> list[Layer]:
    wanted = (layer for layer in layers if layer.name not in contents.spare or choice.names_layer(layer.name))
    return [part for layer in wanted for part in choice.apply(layer)]


def _is_likely(longest: float, contents: Contents) -> bool:
    """The pieces of a garment may lie any distance apart."""
    piece = max((max(each.bounds.width, each.bounds.height) for each in contents.pieces), default=0.0)
    return _LIKELY_SIZES_MM[0] <= longest <= _LIKELY_SIZES_MM[1] or _LIKELY_SIZES_MM[0] <= piece <= _LONGEST_PIECE_MM


def _check_size(box: Bounds, contents: Contents, source: Source, context: Context) -> None:
    name, longest = source.path.name, max(box.width, box.height)
    if not source.is_resized:
        size = f"{show_size(box.width, box.height)}, {contents.scale}"
        remedy = "If that is wrong, set `units` or `width`."
        if longest > LONGEST_MM:
            raise source.fault(f"The drawing measures {size}. The limit is a kilometre.", remedy)
        if contents.doubt:
            context.warn(f"{name} measures {size}.", contents.doubt, code="units-assumed", key="units")
        elif not (source.units or _is_likely(longest, contents)):
            context.warn(
                f"{name} is {show_length(longest)} across, {contents.scale}.", remedy, code="unlikely-size", key="units"
            )
    if contents.page and not source.crop:
        page = contents.page.grown(0.005 * max(contents.page.width, contents.page.height))
        if Bounds.around([page, box]) != Bounds.around([page]):
            context.warn(
                f"{name}: some artwork lies off the page, where a viewer does not show it. It was kept.",
                "To leave it out, set `crop: true`.",
                code="off-the-page",
                key="crop",
            )


def _joined(layer: Layer, gap: float) -> Layer:
    # A garment piece comes joined, as its notches depend on its outline.
    if layer.fill or layer.piece or layer.keeps_paths or layer.paths.closed.all():
        return layer
    paths, firsts = join_with_sources(layer.paths, gap)
    names = tuple(layer.path_names[first] for first in firsts.tolist()) if layer.path_names else ()
    # Two strokes that end at one place still look like two.
    is_changed = layer.nib and (len(paths) < len(layer.paths) or layer.drawn)
    drawn = layer.as_drawn._replace(became=paths) if is_changed else None
    return replace(layer.with_paths(paths), path_names=names, drawn=drawn)


def _warn_of_gaps(layers: list[Layer], joined: float, source: Source, context: Context) -> None:
    """An outline that all but closes leaves its piece hanging in the cloth, and cannot be filled."""
    paths = Paths.concatenate(layer.paths for layer in layers if not (layer.fill or layer.keeps_paths))
    paths = paths.take(~paths.closed & (np.abs(paths.ends - paths.starts) <= _SUSPICIOUS_GAP_MM))
    gaps = np.abs(paths.ends - paths.starts)
    lengths = np.bincount(paths.owners, curves.lengths(paths), len(paths))
    is_suspect = (gaps > joined) & (lengths > 50 * gaps)
    gaps = gaps[is_suspect]
    if len(gaps):
        context.warn(
            f"{source.path.name}: {show_count(len(gaps), 'outline fails', 'outlines fail')} to close, by up to "
            f"{show_length(gaps.max())}.",
            f"To close such gaps, set `join: {show_limit(1.01 * gaps.max(), least=True)}`.",
            code="outline-gap",
            key="join",
            places=paths.ends[is_suspect],
        )


def _summary(kept: list[Layer], box: Bounds, contents: Contents, source: Source) -> Table:
    rows: list[list[str | Swatch]] = [["Own size", f"{show_size(box.width, box.height)}, {contents.scale}"]]
    rows += [["Sizes", show_list(contents.sizes, _LISTED)]] if contents.sizes[1:] else []
    used, present = _names(kept), _names(contents.layers)
    rows += [[label, show_list(names, _LISTED)] for label, names in used.items() if names]
    if contents.fonts:
        rows.append(["Fonts", show_list(dict.fromkeys(contents.fonts), _LISTED)])
    for label, names in present.items():
        if unused := [name for name in names if name not in used[label]]:
            rows.append([f"{label} not used", show_list(unused, _LISTED)])
    return Table(f"Imported: {source.path.name}", rows)


def _names(layers: list[Layer]) -> dict[str, Counter[str]]:
    return {
        "Pieces": Counter(layer.piece.name for layer in layers if layer.piece),
        "Layers": Counter(layer.name for layer in layers),
        "Colours": Counter(colour for layer in layers for colour in (layer.fill, layer.stroke) if colour),
    }
