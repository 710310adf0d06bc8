"""Walking an SVG as a renderer does, and noting each shape that it would draw."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from pipeline.base.errors import JobError
from pipeline.geometry import curves
from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers.annotated import Annotated, Caption, Traits
from pipeline.importers.canvas import Canvas, Inlay, Outline
from pipeline.importers.embedded import Embedded, PixelBudget
from pipeline.importers.omissions import EFFECT, EXTERNAL, MISSING, TEXT, Omission, Omissions, unknown
from pipeline.importers.sewing.size import MAX_PATTERN_LINES, MAX_PATTERN_SEGMENTS, TOO_LARGE, refuse_if_told
from pipeline.importers.shapes import SPLIT, Shapes, ShapeStyle
from pipeline.importers.svg import values
from pipeline.importers.svg.annotations import caption_of, traits_of
from pipeline.importers.svg.basic_shapes import SHAPES, path_data
from pipeline.importers.svg.clipping import clip_to_box, clip_to_path
from pipeline.importers.svg.counting import PathTally, has_more_segments
from pipeline.importers.svg.document import MAX_CLONED_BYTES, TOO_MUCH_CLONED, Element, SvgTree, link_of, local_name
from pipeline.importers.svg.images import draw_image
from pipeline.importers.svg.names import layer_within, name_of
from pipeline.importers.svg.paint import PaintResolver, opacity_of
from pipeline.importers.svg.painting import HIDDEN, paint_outline, paint_single_lines
from pipeline.importers.svg.path_data import DamagedPath, parse_paths
from pipeline.importers.svg.siblings import visit_siblings
from pipeline.importers.svg.state import State
from pipeline.importers.svg.style import INHERITED, Cascade, Properties
from pipeline.importers.svg.values import FONT_SIZE, IDENTITY, BadValue, Viewport

if TYPE_CHECKING:
    from pipeline.importers.fonts import FontChooser

# A clipping path is drawn anew under each transform, so clips of clips can multiply as clones do.
MAX_VISITS = 20_000
MORE_VISITS_PER_ELEMENT = 50

_GROUPS = frozenset({"g", "a", "switch", "svg", "use"})
_DRAWN = SHAPES | _GROUPS | {"symbol", "text", "image"}
_CLIPPING = SHAPES | {"text", "use"}
_FLOWED_TEXT = ("flowRoot", "foreignObject")
_EFFECTS = frozenset({"mask", "filter", "mix-blend-mode"})
_DEFINITIONS = frozenset(
    {"", "defs", "symbol", "marker", "pattern", "clipPath", "mask", "filter", "linearGradient", "radialGradient"}
    | {"style", "script", "title", "desc", "metadata", "view", "font", "font-face", "color-profile", "cursor"}
    | {"animate", "animateColor", "animateMotion", "animateTransform", "set"}
)


@dataclass
class Shared:
    """What a walk shares with those that it draws aside."""

    cascade: Cascade
    paints: PaintResolver
    is_sketch: bool
    visits: int = 0
    path_bytes: int = 0
    boxes: dict[tuple[Element, Viewport, float], Bounds] = field(default_factory=dict)
    open: set[Element] = field(default_factory=set)
    """The markers and patterns that are being drawn, which do not show within themselves."""
    tiles: dict[tuple[object, ...], Inlay | None] = field(default_factory=dict)
    pictures: dict[str, Embedded | None] = field(default_factory=dict)
    budget: PixelBudget = field(default_factory=PixelBudget)
    fonts: FontChooser | None = None


class SvgWalk:
    """Paints elements on its canvas. One that only measures takes every outline, and no paint."""

    def __init__(self, document: SvgTree, shared: Shared, omissions: Omissions, only_measures: bool = False) -> None:
        self.document, self.shared, self.canvas = document, shared, Canvas(parse_paths, omissions)
        self._omissions, self._only_measures = omissions, only_measures
        self.traits: dict[int, Traits] = {}
        """Of each shape on the canvas that stands for one of the file's own."""
        self._captions: list[Caption] = []
        self._elements: dict[str, Element] = {}
        self.known_clips: dict[tuple[Element, Affine, int | None], int] = {}
        """The number of each `clipPath` that is on the canvas, by its transform and the clip around it."""
        self.pattern_tally = PathTally(MAX_PATTERN_SEGMENTS, MAX_PATTERN_LINES) if document.source.sewing else None
        """Of the file's own shapes, if it has to be small enough for a sewing pattern."""

    @classmethod
    def of(cls, document: SvgTree, cascade: Cascade, omissions: Omissions, is_sketch: bool) -> SvgWalk:
        """The walk through a whole file."""
        return cls(document, Shared(cascade, PaintResolver(document, cascade), is_sketch), omissions)

    def aside(self) -> SvgWalk:
        """A walk with a canvas of its own."""
        return SvgWalk(self.document, self.shared, self._omissions)

    @property
    def fonts(self) -> FontChooser:
        """Loaded only for a file that has text."""
        from pipeline.importers.fonts import FontChooser

        self.shared.fonts = self.shared.fonts or FontChooser(self._omissions)
        return FontChooser(self._omissions) if self._only_measures else self.shared.fonts

    @property
    def fonts_used(self) -> tuple[str, ...]:
        """By name."""
        return tuple(self.shared.fonts.used) if self.shared.fonts else ()

    def shapes(self) -> Shapes:
        """All that is on the canvas, in millimetres."""
        try:
            return self.canvas.shapes()
        except DamagedPath as error:
            data = [outline for outline in self.canvas.outlines if isinstance(outline, str)][error.index]
            raise self.document.fault(f"A shape is damaged: {error.cause}.", self._elements[data]) from None

    def parsed(self, element: Element, data: str) -> Shapes:
        """One element's path data, for what must know its course at once."""
        self.count_outline(element, data)
        try:
            return parse_paths([data])
        except DamagedPath as error:
            raise self.document.fault(f"A shape is damaged: {error.cause}.", element) from None

    def annotated(self, shapes: Shapes) -> Annotated:
        """The shapes that the file's own elements draw, with no markers, letters, pictures or dashes."""
        styles, names = self.canvas.styles, self.canvas.names
        if len(self.traits) < len(styles):
            shapes = shapes.take(np.fromiter(self.traits, np.int64))
            styles, names = [styles[shape] for shape in self.traits], [names[shape] for shape in self.traits]
        styles = [style._replace(dashes=None) if style.dashes else style for style in styles]
        return Annotated(shapes, styles, names, list(self.traits.values()), self._captions)

    def declared(self, element: Element) -> Properties:
        """An element's own properties."""
        return self.shared.cascade.declared(element, dict(element.items()))

    def omit(self, omission: Omission, state: State) -> None:
        """Count something that is not made as it is drawn."""
        self._omissions.add(omission, state.layer)

    def visit(self, element: Element, state: State, clone: Element | None = None) -> None:
        """Note all that an element draws. `clone` is the `use` that calls for it."""
        tag = local_name(element.tag)
        if (tag in _DEFINITIONS and not (tag == "symbol" and clone is not None)) or (
            state.defining and tag not in _CLIPPING
        ):
            return
        self.count_visit(element)
        attributes = dict(element.items())
        own = self.shared.cascade.declared(element, attributes)
        try:
            is_conditional = "systemLanguage" in attributes or "requiredExtensions" in attributes
            if own.get("display") == "none" or (is_conditional and not _is_offered(element)):
                self.omit(HIDDEN, state)
            elif tag in _DRAWN:
                state = self.entered(element, own, state) if own else state
                self._draw(element, tag, attributes, own, state, clone)
            elif tag not in _FLOWED_TEXT:
                self.omit(unknown(tag), state)
            elif "".join(element.itertext()).strip() and not self.document.source.live_text:
                self.omit(TEXT, state)
            if tag == "flowRoot" and own.get("display") != "none":
                self._captions.append(caption_of(element, self.entered(element, own, state)))
        except BadValue as error:
            raise self.document.fault(str(error), element) from None

    def draw_children(self, holder: Element, state: State) -> None:
        """What is in a marker or a pattern."""
        self.count_visit(holder)
        self.shared.open.add(holder)
        for child in holder:
            self.visit(child, state)
        self.shared.open.remove(holder)

    def state_in(self, definition: Element, user: State) -> State:
        """Inside a marker, pattern or clip, properties come from where it is defined, and not from what uses it."""
        state = user._replace(properties={}, font_size=FONT_SIZE)
        for element in reversed([definition, *definition.iterancestors()]):
            state = self.entered(element, {k: v for k, v in self.declared(element).items() if k in INHERITED}, state)
        return self._in_context(state, user)

    def _in_context(self, state: State, user: State) -> State:
        if not self.document.has_context_paint:
            return state
        paints = {role: user.properties.get(role, default) for role, default in (("fill", "black"), ("stroke", "none"))}
        given = {
            f"context-{role}": user.properties.get(value, "none") if value.startswith("context-") else value
            for role, value in paints.items()
        }
        return state._replace(properties=state.properties | given)

    def require_room_at_corners(self, element: Element, data: str) -> None:
        """Refuse a path with more corners than may have a marker, before it is read."""
        if len(data) > MAX_VISITS and has_more_segments([(data, 1)], self._most_visits):
            raise self._too_many_visits(element)

    @property
    def _most_visits(self) -> int:
        return MAX_VISITS + MORE_VISITS_PER_ELEMENT * self.document.size

    def count_visit(self, element: Element) -> None:
        """Refuse an element that takes the walk past its limit."""
        self.shared.visits += 1
        if self.shared.visits > self._most_visits:
            raise self._too_many_visits(element)

    def _too_many_visits(self, element: Element) -> JobError:
        cause = f"Its clipping paths, markers or patterns multiply past the limit for its size, {self._most_visits:,}."
        return self.document.fault(cause, element, "Release or expand them, and save again.")

    def _draw(
        self,
        element: Element,
        tag: str,
        attributes: dict[str, str],
        own: Properties,
        state: State,
        clone: Element | None,
    ) -> None:
        # A clone's own name goes before that of the symbol that it shares with others.
        if (
            element is not self.document.root
            and (name := name_of(element, attributes))
            and not (clone is not None and name_of(clone, clone.attrib))
        ):
            state = state._replace(name=name)
        if (tag == "g" or clone is not None) and "id" in attributes:
            state = state._replace(groups=(*state.groups, attributes["id"]))
        if tag in SHAPES:
            data = path_data(tag, attributes, state.viewport, state.font_size)
            if data and (shape := self._add_shape(element, data, own, state)) is not None and not self.shared.open:
                self.traits[shape] = traits_of(element, state)
                if self.pattern_tally and self.pattern_tally.is_past_with(data):
                    refuse_if_told(self.document.source, TOO_LARGE)
        elif tag == "use":
            self._add_clone(element, state)
        elif tag == "text":
            self._add_text(element, own, state)
        elif tag == "image":
            if state.properties.get("visibility") in ("hidden", "collapse"):
                self.omit(HIDDEN, state)
            elif self.document.source.pictures != "skip":
                draw_image(self, element, state)
        else:
            if tag == "g":
                state = state._replace(layer=layer_within(state.layer, attributes))
            elif tag in ("svg", "symbol") and element is not self.document.root:
                state = self._in_viewport(element, own, state, clone)
            visit_siblings(
                self, [each for each in element if _is_offered(each)][:1] if tag == "switch" else element, state
            )

    def entered(self, element: Element, own: Properties, state: State) -> State:
        """The state inside an element that has these properties."""
        to_mm, viewport, inherited, layer, opacity, font_size, clip, defining, clip_depth, title, groups = state
        properties = inherited | {name: value for name, value in own.items() if name in INHERITED}
        if "font-size" in own:
            font_size = values.parse_font_size(own["font-size"], font_size, viewport)
        if "transform" in own:
            to_mm @= self._transform(element, own, state)
        if "opacity" in own:
            opacity *= opacity_of(own["opacity"])
        if not _EFFECTS.isdisjoint(own) and any(own.get(name, "none") not in ("none", "normal") for name in _EFFECTS):
            self.omit(EFFECT, state)
        state = State(to_mm, viewport, properties, layer, opacity, font_size, clip, defining, clip_depth, title, groups)
        if own.get("clip-path", "none") != "none":
            # A clone's clip moves with its x and y, as its original does.
            moved = (
                state._replace(to_mm=to_mm @ Affine.move(_corner(element, state)))
                if local_name(element.tag) == "use"
                else state
            )
            state = state._replace(clip=clip_to_path(self, own["clip-path"], element, moved))
        return state

    def _transform(self, element: Element, own: Properties, state: State) -> Affine:
        transform = values.parse_transform(own["transform"], state.viewport)
        if own.get("transform-box") in ("fill-box", "stroke-box"):
            box = self.box_of(element, state)
        elif "transform-origin" in own:
            box = Bounds(0, 0, state.viewport.width, state.viewport.height)
        else:
            return transform
        return transform.about(values.parse_origin(own.get("transform-origin", "0 0"), box, state.viewport))

    def box_of(self, element: Element, state: State) -> Bounds:
        """The box around an element in its own coordinates, found by drawing it aside."""
        key, boxes = (element, state.viewport, state.font_size), self.shared.boxes
        if key not in boxes:
            aside, tag = SvgWalk(self.document, self.shared, Omissions(), only_measures=True), local_name(element.tag)
            to_own = Affine.move(-_corner(element, state)) if tag == "use" else IDENTITY
            aside._draw(
                element, tag, dict(element.items()), {}, state._replace(to_mm=to_own, clip=None, defining=None), None
            )
            clipping = [shape for clip in aside.canvas.clips for shape in clip.shapes]
            drawn = np.delete(np.arange(len(aside.canvas.styles)), clipping)
            boxes[key] = curves.bounds(aside.shapes().take(drawn).paths)
        return boxes[key]

    def _add_shape(self, element: Element, outline: Outline, own: Properties, state: State) -> int | None:
        """Gives its number on the canvas, if it is painted."""
        properties = state.properties
        if properties.get("visibility") in ("hidden", "collapse"):
            self.omit(HIDDEN, state)
        elif state.defining:
            style = ShapeStyle("", None, None, 0, properties.get("clip-rule") == "evenodd", state.clip)
            state.defining.shapes.append(self.add(element, outline, state.to_mm, style))
        elif self._only_measures:
            self.add(element, outline, state.to_mm, ShapeStyle("", None))
        else:
            return paint_outline(self, element, outline, own, state)
        return None

    def _add_text(self, element: Element, own: Properties, state: State) -> None:
        if not "".join(element.itertext()).strip() and element.find(".//{*}tref") is None:
            return
        if not (state.defining or self.shared.open):
            self._captions.append(caption_of(element, state))
        if self.document.source.live_text and not state.defining:
            return
        from pipeline.importers.svg.text import set_svg_text
        from pipeline.lettering.bidi import is_right_to_left

        styles, first = self.canvas.styles, len(self.canvas.styles)
        for paths, inside, is_single_line in set_svg_text(self, element, own, state):
            if is_single_line and not state.defining:
                paint_single_lines(self, element, paths, inside)
            elif len(paths):
                self._add_shape(element, paths, own, inside._replace(properties=inside.properties | {"fill-rule": ""}))
        if is_right_to_left("".join(element.itertext())):
            styles[first:] = [style._replace(is_right_to_left=True) for style in styles[first:]]

    def count_outline(self, element: Element, outline: Outline) -> None:
        """Refuse an outline that takes the drawing past the limit, and remember whose it is."""
        if isinstance(outline, str):
            self._elements.setdefault(outline, element)
            self.shared.path_bytes += len(outline)
        if self.shared.path_bytes > MAX_CLONED_BYTES:
            raise self.document.fault(TOO_MUCH_CLONED, element, SPLIT)

    def add(self, element: Element, outline: Outline, to_mm: Affine, style: ShapeStyle, name: str = "") -> int:
        """Put a shape on the canvas, and give its number."""
        self.count_outline(element, outline)
        return self.canvas.add(outline, to_mm, style, name)

    def _add_clone(self, clone: Element, state: State) -> None:
        link = link_of(clone)
        if (original := self.document.find(link)) is None:
            self.omit(MISSING if link.startswith("#") or not link else EXTERNAL, state)
            return
        state = self._in_context(state, state)
        self.visit(original, state._replace(to_mm=state.to_mm @ Affine.move(_corner(clone, state))), clone)

    def _in_viewport(self, element: Element, own: Properties, state: State, clone: Element | None) -> State:
        """The state inside a nested `svg` or a `symbol`, which scales its contents and hides what overflows."""
        outer, corner = state.viewport, _corner(element, state)
        sides = []
        for name, whole in (("width", outer.width), ("height", outer.height)):
            text = (None if clone is None else clone.get(name)) or element.get(name) or "auto"
            sides.append(whole if text == "auto" else max(outer.length(text, whole, state.font_size), 0))
        port = Bounds(corner.real, corner.imag, corner.real + sides[0], corner.imag + sides[1])
        if own.get("overflow") not in ("visible", "auto"):
            state = state._replace(clip=clip_to_box(self, port, element, state))
        view = values.parse_view_box(element.get("viewBox"))
        fit = values.fit_view_box(view, port, element.get("preserveAspectRatio")) if view else Affine.move(corner)
        view = view or port
        return state._replace(to_mm=state.to_mm @ fit, viewport=Viewport(view.width, view.height, outer.dpi))


def _corner(element: Element, state: State) -> complex:
    return state.point(element.get("x"), element.get("y"))


def _is_offered(child: Element) -> bool:
    """Whether a `switch` may choose this child. Illustrator offers its private data first, and then the drawing."""
    tag = local_name(child.tag)
    if tag in _DEFINITIONS or tag == "foreignObject" or "requiredExtensions" in child.attrib:
        return False
    is_english = any(language.strip().startswith("en") for language in child.get("systemLanguage", "en").split(","))
    return is_english and all("SVG11/feature#" in each for each in child.get("requiredFeatures", "").split())
