"""Deciding whether a drawing is a sewing pattern, and reading it as one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from pipeline.artwork import Drawing, Layer
from pipeline.artwork.drawing import operation_of_stroke
from pipeline.base.spelling import canonical
from pipeline.base.units import show_count, show_list
from pipeline.importers.annotated import Annotated
from pipeline.importers.choice import Choice, Names
from pipeline.importers.contents import Contents
from pipeline.importers.garment import layers as kinds
from pipeline.importers.garment.quantities import layers_to_cut
from pipeline.importers.remarks import PieceRemarks, Remark
from pipeline.importers.sewing import freesewing, seamly
from pipeline.importers.sewing.drawn import GARMENT_MM, DrawnPattern
from pipeline.importers.sewing.figures import DrawnFigure, annotated_layers, figures_in
from pipeline.importers.sewing.parts import PatternPart, pieces_of
from pipeline.importers.sewing.silhouettes import MAX_OVERLAPS, MAX_SHAPES, is_too_intricate, may_be_pieces
from pipeline.importers.sewing.size import MAX_PATTERN_LINES, MAX_PATTERN_SEGMENTS, TOO_LARGE, refuse_if_told
from pipeline.importers.source import Source

_MOST_WORDLESS_PATHS = 5000
_KINDS = (kinds.OUTLINE, kinds.NOTCHES, kinds.CUT_OUTS, kinds.SEW_LINES, kinds.GRAIN, kinds.MIRROR, kinds.OTHER_LINES)
_OWN_LAYERS = frozenset(map(canonical, _KINDS))
_LASER_RED = "#FF0000"
# How a line is painted does not matter once it is known what the line is for.
_STILL_OMITTED = ("encoding-assumed", "external-reference", "missing-part", "unknown-object")


def as_sewing_pattern(contents: Contents, source: Source, choice: Choice) -> tuple[Contents, Choice]:
    """The pieces of a sewing pattern, with what is left of the choice to apply. Any other drawing is left alone."""
    if source.sewing is False or contents.pieces or not contents.layers:
        return contents, choice
    if not (source.sewing or contents.annotated or _may_guess(contents, source)):
        return contents, choice
    drawing, remarks = contents.annotated or annotated_layers(contents.layers), PieceRemarks()
    is_freesewing = freesewing.is_freesewing(drawing)
    is_marked = is_freesewing or seamly.is_tagged(drawing)
    if not source.sewing and (_says_what_lines_are(choice, drawing) or not (is_marked or _may_guess(contents, source))):
        return contents, choice
    if len(drawing.shapes.paths) > MAX_PATTERN_LINES or drawing.shapes.paths.segment_count > MAX_PATTERN_SEGMENTS:
        if is_marked:
            raise source.fault(f"This sewing pattern is too large: {TOO_LARGE}.", "Export a few parts at a time.")
        refuse_if_told(source, TOO_LARGE)
        return contents, choice
    hidden = {name for name in contents.spare if not choice.names_layer(name)}
    figures, rest = [each for each in figures_in(drawing) if each.style.layer not in hidden], choice
    if source.sewing:
        figures, rest = _chosen(figures, contents, choice)
    if is_freesewing:
        parts = freesewing.parts_of(figures, drawing.captions, remarks)
    else:
        parts = _drawn_parts(figures, drawing, contents, replace(source, sewing=True) if is_marked else source, remarks)
    if not parts:
        refuse_if_told(source, "it has no closed outline that is large enough for a piece")
        return contents, choice

    pieces = pieces_of(parts, source.unfold is not False, remarks)
    layers = layers_to_cut(pieces)
    if not source.sewing and not _keeps_an_outline(choice, layers):
        return contents, choice
    spare = dict.fromkeys({layer.name for piece in pieces for layer in piece.layers} - kinds.OPERATIONS.keys())
    found = Contents(layers, contents.omissions.only(_STILL_OMITTED), contents.scale, contents.doubt, spare=spare)
    return replace(found, pieces=tuple(pieces), remarks=remarks, annotated=drawing), rest


def _may_guess(contents: Contents, source: Source) -> bool:
    """Artwork is resized or cropped, and a drawing for a laser has blue lines to score. A pattern is neither."""
    if all(layer.keeps_paths for layer in contents.layers):  # Stitches are never cutting lines.
        return False
    # Seamly2D's labels and arrows may be blue too, but those are filled.
    styles = contents.annotated.styles if contents.annotated else ()
    strokes = {each.stroke for each in styles if not each.fill} if styles else {each.stroke for each in contents.layers}
    is_scored = any(stroke and operation_of_stroke(stroke) == "score" for stroke in strokes)
    has_text = bool(contents.annotated and contents.annotated.captions)
    box = Drawing(tuple(contents.layers)).bounds
    is_small = max(box.width, box.height) < GARMENT_MM
    if not has_text and sum(len(layer.paths) for layer in contents.layers) > _MOST_WORDLESS_PATHS:
        return False
    has_contour = any(layer.operation == "cut" for layer in contents.layers)
    return not (has_contour or is_small or source.is_resized or source.crop or (is_scored and not has_text))


def _says_what_lines_are(choice: Choice, drawing: Annotated) -> bool:
    """Whether the job gives operations to the file's own colours, or picks from its own layers or fills."""
    colours, fills = choice.colours or (), {style.fill for style in drawing.styles}
    gives_operations = isinstance(colours, Mapping) and set(colours.values()) != {"skip"}
    names_own_layer = any(canonical(name) not in _OWN_LAYERS for name in choice.layers or ())
    picks_fills = any(colour in fills for colour in colours) and not any(s.stroke in colours for s in drawing.styles)
    return gives_operations or names_own_layer or picks_fills or choice.others not in (None, "skip")


def _keeps_an_outline(choice: Choice, layers: list[Layer]) -> bool:
    outlines = (layer for layer in layers if layer.name == kinds.OUTLINE)
    return any(any(Choice(colours=choice.colours).apply(layer)) for layer in outlines)


def _chosen(figures: list[DrawnFigure], contents: Contents, choice: Choice) -> tuple[list[DrawnFigure], Choice]:
    """The file's own layers and colours pick the lines that are read, as those of one size. The rest is for later."""
    first = Choice(_some(choice.layers, False), choice.colours).checked(contents)
    kept = [each for each in figures if any(first.apply(Layer(each.paths, each.style.layer, each.colour)))]
    shown = {figure.colour for figure in kept}
    colours = first.colours.items() if isinstance(first.colours, Mapping) else ()
    operations = {colour: treatment for colour, treatment in colours if colour in shown}
    return kept, replace(choice, layers=_some(choice.layers, True), colours=operations or None)


def _some(names: Names, are_kinds: bool) -> Names:
    """Those that name kinds of line, or those that name the file's own layers."""
    kept = [name for name in names or () if (canonical(name) in _OWN_LAYERS) == are_kinds]
    return ({name: names[name] for name in kept} if isinstance(names, Mapping) else kept) or None


def _drawn_parts(
    figures: list[DrawnFigure], drawing: Annotated, contents: Contents, source: Source, remarks: PieceRemarks
) -> list[PatternPart]:
    """None unless the job says that this is a pattern, or the drawing shows it."""
    if is_too_intricate(shapes := may_be_pieces(figures)):
        refuse_if_told(source, f"it has more than {MAX_SHAPES} large shapes, or {MAX_OVERLAPS:,} overlaps of them")
        return []
    if not source.sewing and shapes and shapes[0].style.stroke == _LASER_RED:
        return []
    captions = [caption for caption in drawing.captions if caption.lines]
    pattern = DrawnPattern.of(figures, captions, contents.page, source.path.stem)
    if not source.sewing:
        if not (reason := pattern.evidence()):
            return []
        names = [part.name for part in pattern.parts]
        text = (
            f"This is read as a sewing pattern, since {reason}. Only the cutting lines and notches of "
            f"{show_count(len(names), 'piece')} are cut: {show_list(names, quoted=True)}. "
            "Other lines and texts are left out."
        )
        remedy = "If that is right, set `sewing: true`. To take every line as it is drawn, set `sewing: false`."
        remarks.add(Remark("sewing-pattern-assumed", text, remedy, "sewing"))
    pattern.remark(remarks)
    return pattern.parts
