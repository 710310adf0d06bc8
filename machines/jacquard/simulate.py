"""Pictures of the cloth, made from its lifts alone.

The picks of a pass slide over one another. Those that lie over an end share its width of the pass, and a long
float takes far more of it than a single tie does. The warp shows where no weft covers it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from PIL import Image

from machines.jacquard.cloth import Cloth, bands
from pipeline.artwork import Bounds, Picture, View
from pipeline.colour import to_array
from pipeline.geometry import Array, Colours, Floats, Indices, Mask

CLOSE_UP_PIXELS = 640
_CLOSE_UP_ENDS, _CLOSE_UP_PASSES = 48, 16
_PLACES_TRIED = 7
_LEAST_THREAD_PIXELS, _DETAIL_PIXELS, _MOST_THREAD_PIXELS = 4, 16, 128
_MOST_SAMPLES = 3
# A thread's shape depends on its neighbours, so these are drawn too, and views that adjoin match.
_MARGIN_ENDS = 4


@dataclass(frozen=True, eq=False)
class Side:
    """The face or the back. Passes count down from the top, and go on round the repeat."""

    cloth: Cloth
    is_back: bool
    warp_cover: float
    """The share of its place that an end hides: less than 1 where it sinks between thicker wefts."""

    def _weft_over(self, passes: Indices, ends: slice) -> tuple[Mask, Indices]:
        """Where the weft is on this side, by pass, pick and end; and which picks those are."""
        cloth = self.cloth
        picks = -1 - (passes[:, None] * cloth.picks_per_pass + np.arange(cloth.picks_per_pass)) % cloth.picks
        lifts = cloth.lifts(picks)
        return (lifts[..., ::-1][..., ends] if self.is_back else ~lifts[..., ends]), picks

    def _threads(self, passes: Indices, ends: slice = slice(None)) -> tuple[Mask, Floats, Floats]:
        """Where the weft is on this side, and the colours of those picks and ends."""
        cloth, (over, picks) = self.cloth, self._weft_over(passes, ends)
        wefts = to_array(cloth.weft_colours)[cloth.weft_of_pick[picks]].astype(np.float32)
        warp = to_array(cloth.warp_colours)[cloth.warp_of_end[:: -1 if self.is_back else 1][ends]].astype(np.float32)
        return over, wefts, warp

    def _colours(self, passes: Indices, ends_per_pixel: int, ends: slice = slice(None)) -> Floats:
        """The mean colour of each pass, over each few ends."""
        over, wefts, warp = self._threads(passes, ends)
        cover = _narrowed(over, ends_per_pixel)
        room = _room(cover, reach=2 // ends_per_pixel)
        weft = room.swapaxes(1, 2) @ wefts / room.sum(axis=1)[..., None]
        # A thin end sinks between wefts only where there are some around it.
        bare = _narrowed(~np.logical_or.reduce(over, axis=1), ends_per_pixel)[..., None]
        bare *= self.warp_cover + (1 - self.warp_cover) * _smoothed(bare[..., 0], 2 // ends_per_pixel)[..., None] ** 2
        starts = np.arange(0, len(warp), ends_per_pixel)
        warp = np.add.reduceat(warp, starts) / np.diff(starts, append=len(warp)).astype(np.float32)[:, None]
        return weft + (warp - weft) * bare

    def picture(self, passes: int) -> Picture:
        """The top so many passes at their true size, for any view: mean colours from afar, and threads from near."""
        cloth = self.cloth
        box = Bounds(0, 0, cloth.width, passes / cloth.passes_per_mm)

        def paint(view: View) -> Colours:
            x, y = view.x * cloth.ends_per_mm, view.y * cloth.passes_per_mm
            columns, rows = (x >= 0) & (x < cloth.ends), (y >= 0) & (y < passes)
            pixels = np.zeros((view.rows, view.columns, 4), np.uint8)
            if columns.any() and rows.any():
                ends, down = view.pixel_width * cloth.ends_per_mm, view.pixel_height * cloth.passes_per_mm
                draw = self._from_near if max(ends, down) < 1 / _LEAST_THREAD_PIXELS else self._from_afar
                colours = draw(x[columns], y[rows], ends, down)
                pixels[np.ix_(rows, columns)] = np.pad(colours, ((0, 0), (0, 0), (0, 1)), constant_values=255)
            return pixels

        detail = View.of(box, cloth.ends * _DETAIL_PIXELS)
        return Picture(box, detail.columns, detail.rows, paint, has_size=True)

    def _from_afar(self, x: Floats, y: Floats, pixel_ends: float, pixel_passes: float) -> Colours:
        """The pixels whose centres lie at these ends and passes."""
        group = max(1, int(pixel_ends))
        left = max(0, int(x[0] - pixel_ends) - _MARGIN_ENDS) // group * group
        ends = slice(left, (int(x[-1] + pixel_ends) + _MARGIN_ENDS + group) // group * group)
        samples = min(math.ceil(pixel_passes) + 1, _MOST_SAMPLES)
        offsets = ((np.arange(samples) + 0.5) / samples - 0.5) * pixel_passes
        strips = []
        for band in bands(len(y), 32):
            passes, places = np.unique(np.floor(y[band, None] + offsets).astype(np.int64), return_inverse=True)
            strips.append(self._colours(passes, group, ends)[places.reshape(-1, samples)].mean(axis=1).astype(np.uint8))
        edges = (x[[0, -1]] + (-pixel_ends / 2, pixel_ends / 2) - left) / group
        return _resampled(np.vstack(strips), edges, np.array([0, len(y)]), (len(x), len(y)))

    def _from_near(self, x: Floats, y: Floats, pixel_ends: float, pixel_passes: float) -> Colours:
        wide, high = (min(math.ceil(1 / size), _MOST_THREAD_PIXELS) for size in (pixel_ends, pixel_passes))
        top, left = int(y[0]) - 1, max(0, int(x[0]) - _MARGIN_ENDS)
        yarns = self._yarns(np.arange(top, int(y[-1]) + 2), slice(left, int(x[-1]) + 1 + _MARGIN_ENDS), wide, high)
        across = (x[[0, -1]] + (-pixel_ends / 2, pixel_ends / 2) - left) * wide
        down = (y[[0, -1]] + (-pixel_passes / 2, pixel_passes / 2) - top) * high
        return _resampled(yarns, across, down, (len(x), len(y)))

    def whole(self, passes: int, longest: int) -> Image.Image:
        """The top so many passes, with at most `longest` pixels on the longer side."""
        picture = self.picture(passes)
        size = View.fitting(picture.bounds, min(longest, max(picture.columns, picture.rows, CLOSE_UP_PIXELS)))
        return Image.fromarray(picture.paint(View.of(picture.bounds, size.columns, size.rows))).convert("RGB")

    def close_up(self, top: int, left: int) -> Image.Image:
        """A square of threads, from this pass and end of the face."""
        ends, passes = close_up_threads(self.cloth)
        left = self.cloth.ends - ends - left if self.is_back else left
        wide = max(1, CLOSE_UP_PIXELS // ends)
        high = min(max(1, round(wide * self.cloth.ends_per_mm / self.cloth.passes_per_mm)), CLOSE_UP_PIXELS)
        return Image.fromarray(self._yarns(top + np.arange(passes), slice(left, left + ends), wide, high))

    def _yarns(self, shown: Indices, part: slice, wide: int, high: int) -> Colours:
        """Each yarn as a shaded cylinder, with so many pixels to an end and to a pass."""
        over, wefts, warp = self._threads(shown, part)
        passes, ends = len(shown), len(warp)
        across = (np.arange(wide * ends, dtype=np.float32) % wide + 0.5) / wide
        down = (np.arange(high, dtype=np.float32) + 0.5) / high

        room = _smoothed(_room(over.astype(np.float32), reach=2).repeat(wide, axis=2), wide // 2)
        share = room / room.sum(axis=1, keepdims=True)
        lower_edge = share.cumsum(axis=1)
        pick = (down[:, None, None] > lower_edge[:, None, :-1]).sum(axis=2)
        row = pick + (np.arange(passes) * over.shape[1])[:, None, None]
        place = row * (wide * ends) + np.arange(wide * ends)
        depth = (lower_edge.take(place) - down[:, None]) / share.take(place)
        risen = _smoothed(over.repeat(wide, axis=2).astype(np.float32), wide // 2).take(place)
        weft_height = (_round(depth) * (0.45 + 0.55 * risen)).reshape(passes * high, -1)

        bare = (~over.any(axis=1)).repeat(high, axis=0)
        on_end = 0.5 + (across - 0.5) / (0.9 * self.warp_cover)
        risen = _smoothed(bare.T.astype(np.float32), high // 2).T.repeat(wide, axis=1)
        is_warp = bare.repeat(wide, axis=1) & (abs(on_end - 0.5) < 0.5)
        height = np.where(is_warp, _round(on_end) * (0.45 + 0.55 * risen), weft_height)
        colours = np.concatenate([wefts.reshape(-1, 3), warp])
        yarn = np.where(is_warp, wefts.size // 3 + np.arange(ends).repeat(wide), row.reshape(passes * high, -1))
        return _lit(colours, yarn, height)

    def busiest_place(self, passes: int) -> tuple[int, int]:
        """The top pass and left end of a close-up in which the colour changes much."""
        ends, rows = close_up_threads(self.cloth)

        def variety(place: tuple[int, int]) -> float:
            colours = self._colours(place[0] + np.arange(rows), 8, slice(place[1], place[1] + ends))
            return float(colours.std(axis=(0, 1)).sum())

        shares = (np.arange(_PLACES_TRIED) + 0.5) / _PLACES_TRIED
        tops, lefts = shares * max(passes - rows, 0), shares * (self.cloth.ends - ends)
        return max(((int(top), int(left)) for top in tops for left in lefts), key=variety)


def close_up_threads(cloth: Cloth) -> tuple[int, int]:
    """The ends and passes of a square of cloth with enough of both to show its weave."""
    side = max(_CLOSE_UP_ENDS / cloth.ends_per_mm, _CLOSE_UP_PASSES / cloth.passes_per_mm)
    ends = min(round(side * cloth.ends_per_mm), cloth.ends, CLOSE_UP_PIXELS // 2)
    return ends, min(math.ceil(ends * cloth.passes_per_mm / cloth.ends_per_mm), CLOSE_UP_PIXELS)


def _resampled(pixels: Colours, across: Floats, down: Array, size: tuple[int, int]) -> Colours:
    """The part between two edges each way, at a new size."""
    # The outermost pixels of a view may reach past the cloth.
    spare = math.ceil(max(0, -across[0], -down[0], across[1] - pixels.shape[1], down[1] - len(pixels)))
    image = Image.fromarray(np.pad(pixels, ((spare, spare), (spare, spare), (0, 0)), mode="edge"))
    (left, right), (top, bottom) = across + spare, down + spare
    return np.asarray(image.resize(size, Image.Resampling.HAMMING, (left, top, right, bottom)))


def _narrowed(flags: Mask, factor: int) -> Floats:
    """The share that is true, of each `factor` along the last axis."""
    image = Image.fromarray(flags.reshape(-1, flags.shape[-1]).view(np.uint8) * np.uint8(255)).reduce((factor, 1))
    return np.asarray(image).reshape(*flags.shape[:-1], -1) * np.float32(1 / 255)


def _smoothed(values: Floats, reach: int) -> Floats:
    """A running mean along the last axis."""
    if not reach:
        return values
    width = 2 * reach + 1
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(reach + 1, reach)], mode="edge")
    totals = padded.cumsum(axis=-1, dtype=np.float64)
    return ((totals[..., width:] - totals[..., :-width]) / width).astype(np.float32)


def _room(cover: Floats, reach: int) -> Floats:
    """How strongly each pick claims its pass. Never quite nothing, so that some weft lies under every end."""
    near = _smoothed(cover, reach)
    return (cover + np.float32(0.1)) * near * near * near + np.float32(1e-6)


def _round(place: Floats) -> Floats:
    """The height of a cylinder that spans 0 to 1."""
    return np.sqrt(np.clip(4 * place * (1 - place), 0, 1))


def _lit(colours: Floats, yarn: Indices, height: Floats) -> Colours:
    """Each pixel in its yarn's colour: darker where it dips, with a sheen on top that keeps even black in relief."""
    sheen = 0.16 * np.square(np.square(height))
    light, gloss = 0.35 + 0.65 * height - sheen, 255 * sheen
    return np.dstack([(channel.take(yarn) * light + gloss).clip(0, 255).astype(np.uint8) for channel in colours.T])
