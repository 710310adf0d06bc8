"""Layers whose outlines have holding tabs in them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

from pipeline.artwork.drawing import Layer
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine
from pipeline.geometry.routing.tabs import Tabs


@dataclass(frozen=True, eq=False)
class HeldLayer(Layer):
    """A layer with tabs in its outlines. It remembers them whole, so that later stages still know them."""

    whole: Paths = field(default_factory=Paths.empty)
    tabs: Tabs = field(default_factory=Tabs)

    def reshaped(self, change: Callable[[Paths], Paths], factor: float = 1.0) -> Layer:
        return _as_held(super().reshaped(change, factor), change(self.whole), self.tabs)

    def transformed(self, affine: Affine) -> Layer:
        centres, gaps, reach = self.tabs
        tabs = Tabs(affine(centres), gaps * affine.factor, reach * affine.factor)
        layer = super().transformed(affine)
        return _as_held(layer, unbroken(layer), tabs)

    def with_paths(self, paths: Paths) -> Layer:
        """New paths are no longer those remembered, so they make a plain layer."""
        return Layer(**_style(super().with_paths(paths)))


def held(layer: Layer, whole: Paths, tabs: Tabs, paths: Paths | None = None) -> Layer:
    """A layer of this style with `whole` cut but for its tabs. `paths` may give the result, if it is known."""
    layer = layer.with_paths(tabs.left_in(whole)[0] if paths is None else paths)
    return _as_held(layer, whole, tabs) if len(tabs.centres) else layer


def _as_held(layer: Layer, whole: Paths, tabs: Tabs) -> HeldLayer:
    return HeldLayer(**_style(layer), whole=whole, tabs=tabs)


def _style(layer: Layer) -> dict[str, Any]:
    return {each.name: getattr(layer, each.name) for each in fields(Layer)}


def unbroken(layer: Layer) -> Paths:
    """A layer's paths as they were before any tabs were left in them."""
    return layer.whole if isinstance(layer, HeldLayer) else layer.paths


def tabs_of(layers: list[Layer]) -> Tabs:
    """All the tabs that have been left in these layers."""
    tabs = Tabs()
    for layer in layers:
        tabs = tabs.plus(layer.tabs) if isinstance(layer, HeldLayer) else tabs
    return tabs
