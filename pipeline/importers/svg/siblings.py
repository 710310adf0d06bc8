"""Visiting a group's children. A plot has thousands that differ only in their course, and are painted as the first."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from pipeline.importers.svg.basic_shapes import COURSE, SHAPES, path_data
from pipeline.importers.svg.document import Element, local_name
from pipeline.importers.svg.state import State
from pipeline.importers.svg.style import INHERITED
from pipeline.importers.svg.values import BadValue

if TYPE_CHECKING:
    from pipeline.importers.svg.walk import SvgWalk

_PLAIN_PROPERTIES = INHERITED - {"font-size"}
_PLAIN_ATTRIBUTES = COURSE | _PLAIN_PROPERTIES | {"class", "style"}
_MOST_LOOKS = 100


def visit_siblings(walk: SvgWalk, children: Iterable[Element], state: State) -> None:
    """The same as visiting each in turn."""
    models: dict[tuple[object, ...], int | None] = {}
    for child in children:
        if (tag := local_name(child.tag)) not in SHAPES or len(child) or "id" in (attributes := dict(child.items())):
            walk.visit(child, state)
            continue
        look = (walk.shared.cascade.rules_of(child), *[each for each in attributes.items() if each[0] not in COURSE])
        if (model := models.get(look)) is None:
            shape = len(walk.canvas.styles)
            walk.visit(child, state)
            if look not in models and len(models) < _MOST_LOOKS:
                models[look] = shape if shape in walk.traits and _is_plain(walk, child, state) else None
            continue
        walk.count_visit(child)
        try:
            data = path_data(tag, attributes, state.viewport, state.font_size)
        except BadValue as error:
            raise walk.document.fault(str(error), child) from None
        if data:
            walk.traits[walk.add(child, data, state.to_mm, walk.canvas.styles[model], state.name)] = walk.traits[model]


def _is_plain(walk: SvgWalk, element: Element, state: State) -> bool:
    """Whether it becomes one shape, in a style that owes nothing to its course, with nothing to count or remark on."""
    own = walk.declared(element)
    if walk.pattern_tally or not (_PLAIN_ATTRIBUTES.issuperset(element.keys()) and _PLAIN_PROPERTIES.issuperset(own)):
        return False
    paint = walk.shared.paints.paint(walk.entered(element, own, state).properties, state.opacity)
    has_width = not paint.stroke or (paint.width or 0) > 0
    return bool(paint.fill or paint.stroke) and has_width and paint.order == ("both",) and not paint.omissions
