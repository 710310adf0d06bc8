"""Walking an SVG as a renderer does, and noting each shape that it would draw."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pipeline.geometry import curves
from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers.annotated import Caption, Traits
from pipeline.importers.omissions import EXTERNAL, IMAGE, MISSING, TEXT, Omission, Omissions, unknown
from pipeline.importers.shapes import SPLIT, Shapes, ShapeStyle
from pipeline.importers.source import MM_PER_INCH
from pipeline.importers.svg import values
from pipeline.importers.svg.annotations import caption_of, traits_of
from pipeline.importers.svg.basic_shapes import SHAPES, path_data
from pipeline.importers.svg.clips import Clip
from pipeline.importers.svg.document import MAX_BYTES, Element, SvgTree, link_of, local_name
from pipeline.importers.svg.names import UNNAMED, layer_within, name_of
from pipeline.importers.svg.paint import Paint, PaintResolver, opacity_of, url_of
from pipeline.importers.svg.path_data import DamagedPath, parse_paths
from pipeline.importers.svg.style import INHERITED, Cascade, Properties
from pipeline.importers.svg.values import FONT_SIZE, IDENTITY, BadValue, Viewport

MAX_CLIP_NESTING = 20
MAX_CLONED_BYTES = 5 * MAX_BYTES
# A clipping path is drawn anew under each transform, so clips of clips can multiply as clones do.
MAX_VISITS = 20_000
MORE_VISITS_PER_ELEMENT = 50

HIDDEN = Omission("hidden-objects", "hidden or unpainted object", "To use it, show it and give it a stroke or a fill.")
EFFECT = Omission(
    "effect-ignored",
    "mask or effect",
    "Flatten it into plain shapes or a clipping path.",
    "ignored",
    "masks or effects",
)

_PLAIN = Traits()
_GROUPS = frozenset({"g", "a", "switch", "svg", "use"})
_UNDRAWABLE = {"text": TEXT, "flowRoot": TEXT, "foreignObject": TEXT, "image": IMAGE}
_DEFINITIONS = frozenset(
    {"", "defs", "symbol", "marker", "pattern", "clipPath", "mask", "filter", "linearGradient", "radialGradient"}
    | {"style", "script", "title", "desc", "metadata", "view", "font", "font-face", "color-profile", "cursor"}
    | {"animate", "animateColor", "animateMotion", "animateTransform", "set"}
)


class State(NamedTuple):
    """What an element takes from those around it."""

    to_mm: Affine
    viewport: Viewport
    properties: Properties
    layer: str = UNNAMED
    opacity: float = 1.0
    font_size: float = FONT_SIZE
    clip: int | None = None
    defining: Clip | None = None
    """The clip whose shapes these are, if they are not to be drawn."""
    clip_depth: int = 0
    name: str = ""
    """That of the element, or of the nearest named group around it."""
    groups: tuple[str, ...] = ()
    """The ids of the groups around it, and of the originals of the clones."""


@dataclass
class _Work:
    """What a scene shares with those that it draws aside."""

    visits: int = 0
    path_bytes: int = 0
    boxes: dict[tuple[Element, Viewport, float], Bounds] = field(default_factory=dict)


class SvgWalk:
    """Shape `i` is outline `uses[i]` under `placements[i]`, in `styles[i]`, whose group is its clip."""

    def __init__(self, document: SvgTree, cascade: Cascade, omissions: Omissions) -> None:
        self.styles: list[ShapeStyle] = []
        self.names: list[str] = []
        self.traits: list[Traits] = []
        self.captions: list[Caption] = []
        self.clips: list[Clip] = []
        self._uses: list[int] = []
        self._placements: list[Affine] = []
        self._outlines: dict[str, int] = {}
        self._elements: list[Element] = []
        self._known_clips: dict[tuple[object, Affine, int | None], int] = {}
        self._paints: dict[tuple[object, ...], Paint] = {}
        self._work = _Work()
        self._document, self._cascade, self._omissions = document, cascade, omissions
        self._painter = PaintResolver(document, cascade)

    def shapes(self) -> Shapes:
        try:
            return parse_paths(list(self._outlines)).placed(self._uses, self._placements)
        except DamagedPath as error:
            raise self._document.fault(f"A shape is damaged: {error.cause}.", self._elements[error.index]) from None

    def visit(self, element: Element, state: State, clone: Element | None = None) -> None:
        """Note all that an element draws. `clone` is the `use` that calls for it."""
        tag = local_name(element.tag)
        if tag in _DEFINITIONS and not (tag == "symbol" and clone is not None):
            return
        self._work.visits += 1
        if self._work.visits > (limit := MAX_VISITS + MORE_VISITS_PER_ELEMENT * self._document.size):
            cause = f"Its clipping paths multiply to more than {limit:,} elements, the limit for its size."
            raise self._document.fault(cause, element, "Release the clips, and save again.")
        attributes = dict(element.items())
        own = self._cascade.declared(element, attributes)
        try:
            if own.get("display") == "none":
                self._omit(HIDDEN, state)
            elif tag in SHAPES or tag in _GROUPS or tag == "symbol":
                state = self._entered(element, own, state) if own else state
                self._draw(element, tag, attributes, own, state, clone)
            elif tag == "image" or tag not in _UNDRAWABLE or "".join(element.itertext()).strip():
                self._omit(_UNDRAWABLE.get(tag) or unknown(tag), state)
                if tag in ("text", "flowRoot"):
                    self.captions.append(caption_of(element, self._entered(element, own, state)))
        except BadValue as error:
            raise self._document.fault(str(error), element) from None

    def _omit(self, omission: Omission, state: State) -> None:
        self._omissions.add(omission, state.layer)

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
            element is not self._document.root
            and (name := name_of(element, attributes))
            and not (clone is not None and name_of(clone, clone.attrib))
        ):
            state = state._replace(name=name)
        if (tag == "g" or clone is not None) and "id" in attributes:
            state = state._replace(groups=(*state.groups, attributes["id"]))
        if tag in SHAPES:
            self._add_shape(element, path_data(tag, attributes, state.viewport, state.font_size), own, state)
            return
        if tag == "use":
            self._add_clone(element, state)
            return
        if tag == "g":
            state = state._replace(layer=layer_within(state.layer, attributes))
        elif tag in ("svg", "symbol") and element is not self._document.root:
            state = self._in_viewport(element, own, state, clone)
        children = [child for child in element if _is_offered(child)][:1] if tag == "switch" else element
        for child in children:
            self.visit(child, state)

    def _entered(self, element: Element, own: Properties, state: State) -> State:
        """The state inside an element that has these properties."""
        to_mm, viewport, inherited, layer, opacity, font_size, clip, defining, clip_depth, title, groups = state
        properties = inherited | {name: value for name, value in own.items() if name in INHERITED}
        if own.get("font-size", " ")[0] in ".0123456789":
            font_size = viewport.length(own["font-size"], font_size, font_size)
        if "transform" in own:
            to_mm @= self._transform(element, own, state)
        opacity *= opacity_of(own.get("opacity"))
        if own.get("mask", "none") != "none" or own.get("filter", "none") != "none":
            self._omit(EFFECT, state)
        state = State(to_mm, viewport, properties, layer, opacity, font_size, clip, defining, clip_depth, title, groups)
        if own.get("clip-path", "none") != "none":
            state = state._replace(clip=self._clip(own["clip-path"], element, state))
        return state

    def _transform(self, element: Element, own: Properties, state: State) -> Affine:
        transform = values.parse_transform(own["transform"], state.viewport)
        box = Bounds(0, 0, state.viewport.width, state.viewport.height)
        if own.get("transform-box") in ("fill-box", "stroke-box"):
            box = self._box_of(element, state)
        elif "transform-origin" not in own:
            return transform
        return transform.about(values.parse_origin(own.get("transform-origin", "0 0"), box, state.viewport))

    def _box_of(self, element: Element, state: State) -> Bounds:
        """The box around an element in its own coordinates, found by drawing it aside."""
        key, boxes = (element, state.viewport, state.font_size), self._work.boxes
        if key not in boxes:
            aside = SvgWalk(self._document, self._cascade, Omissions())
            aside._work = self._work
            inside = state._replace(to_mm=IDENTITY, clip=None, defining=None)
            aside._draw(element, local_name(element.tag), dict(element.items()), {}, inside, None)
            clipping = [shape for clip in aside.clips for shape in clip.shapes]
            boxes[key] = curves.bounds(aside.shapes().take(np.delete(np.arange(len(aside.styles)), clipping)).paths)
        return boxes[key]

    def _add_shape(self, element: Element, data: str, own: Properties, state: State) -> None:
        properties = state.properties
        if not data:
            return
        if properties.get("visibility") in ("hidden", "collapse"):
            self._omit(HIDDEN, state)
        elif state.defining:
            is_even_odd = properties.get("clip-rule") == "evenodd"
            state.defining.shapes.append(len(self.styles))
            self._add(element, data, state.to_mm, ShapeStyle("", None, None, 0, is_even_odd, state.clip))
        else:
            self._add(element, data, state.to_mm, self._style(own, state), state.name)
            self.traits[-1] = traits_of(element, state)

    def _style(self, own: Properties, state: State) -> ShapeStyle:
        properties = state.properties
        key = (state.opacity, *properties.items())
        if (paint := self._paints.get(key)) is None:
            paint = self._paints[key] = self._painter.paint(properties, state.opacity)
        for omission in paint.omissions:
            self._omit(omission, state)
        if not (paint.fill or paint.stroke or paint.omissions):
            self._omit(HIDDEN, state)
        width = 0.0
        if paint.stroke:
            # A stroke of no width is kept: laser users draw hairlines so.
            width = state.viewport.length(properties.get("stroke-width", "1"), state.viewport.diagonal, state.font_size)
            is_fixed = own.get("vector-effect") == "non-scaling-stroke"
            width = round(max(width, 0) * (MM_PER_INCH / state.viewport.dpi if is_fixed else state.to_mm.factor), 3)
        return ShapeStyle(
            state.layer, paint.stroke, paint.fill, width, properties.get("fill-rule") == "evenodd", state.clip
        )

    def _add(self, element: Element, data: str, to_mm: Affine, style: ShapeStyle, name: str = "") -> None:
        self._work.path_bytes += len(data)
        if self._work.path_bytes > MAX_CLONED_BYTES:
            cause = f"With its clones written out, the drawing is past the limit of {MAX_CLONED_BYTES // 10**6} MB."
            raise self._document.fault(cause, element, SPLIT)
        outline = self._outlines.setdefault(data, len(self._outlines))
        if outline == len(self._elements):
            self._elements.append(element)
        self._uses.append(outline)
        self._placements.append(to_mm)
        self.styles.append(style)
        self.names.append(name)
        self.traits.append(_PLAIN)

    def _add_clone(self, clone: Element, state: State) -> None:
        link = link_of(clone)
        if (original := self._document.find(link)) is None:
            self._omit(MISSING if link.startswith("#") or not link else EXTERNAL, state)
            return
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
            state = state._replace(clip=self.clip_to_box(port, element, state))
        view = values.parse_view_box(element.get("viewBox"))
        fit = values.fit_view_box(view, port, element.get("preserveAspectRatio")) if view else Affine.move(corner)
        view = view or port
        return state._replace(to_mm=state.to_mm @ fit, viewport=Viewport(view.width, view.height, outer.dpi))

    def clip_to_box(self, box: Bounds, element: Element, state: State) -> int:
        self.clips.append(Clip(state.clip, [len(self.styles)]))
        data = f"M{box.left} {box.top}H{box.right}V{box.bottom}H{box.left}Z"
        self._add(element, data, state.to_mm, ShapeStyle("", None))
        return len(self.clips) - 1

    def _clip(self, value: str, clipped: Element, state: State) -> int | None:
        """The clip that results from adding a `clip-path` to the present one."""
        definition = self._document.find(url_of(value))
        if definition is None or local_name(definition.tag) != "clipPath":
            self._omit(MISSING if url_of(value) else EFFECT, state)
            return state.clip
        own = self._cascade.declared(definition, dict(definition.items()))
        if state.clip_depth >= MAX_CLIP_NESTING:
            cause = f"A clipping path refers to itself, or to others past the limit of {MAX_CLIP_NESTING} deep."
            raise self._document.fault(cause, definition, "Release the clip, and save again.")
        inside = State(state.to_mm, state.viewport, {}, state.layer, clip=state.clip, clip_depth=state.clip_depth + 1)
        if further := own.pop("clip-path", None):
            inside = inside._replace(clip=self._clip(further, clipped, inside))
        inside = self._entered(definition, own, inside)
        if definition.get("clipPathUnits") == "objectBoundingBox":
            box = self._box_of(clipped, state)
            inside = inside._replace(to_mm=inside.to_mm @ Affine(box.width, 1j * box.height, box.origin))

        key = (definition, inside.to_mm, inside.clip)
        if key not in self._known_clips:
            clip = Clip(inside.clip)
            for child in definition:
                self.visit(child, inside._replace(clip=None, defining=clip))
            self._known_clips[key] = len(self.clips)
            self.clips.append(clip)
        return self._known_clips[key]


def _corner(element: Element, state: State) -> complex:
    viewport = state.viewport
    x = viewport.length(element.get("x") or "0", viewport.width, state.font_size)
    return complex(x, viewport.length(element.get("y") or "0", viewport.height, state.font_size))


def _is_offered(child: Element) -> bool:
    """Whether a `switch` may choose this child. Illustrator offers its private data first, and then the drawing."""
    tag, languages = local_name(child.tag), child.get("systemLanguage", "en")
    is_english = any(language.strip().startswith("en") for language in languages.split(","))
    return (
        tag not in _DEFINITIONS and tag != "foreignObject" and "requiredExtensions" not in child.attrib and is_english
    )
