"""Nesting on one open strip with spyrrow, which works on polygons and can turn them by any angle."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait

from pipeline.cutting.nest.model import Demand, Lay, Silhouette, Spot, Spread
from pipeline.geometry.plane import Affine

_TRIES_PER_SECOND = 300_000
# Outlines with more corners than this are slower to try, in proportion to the root of their number.
_FEW_CORNERS = 20
_SIMPLIFIED_MM = 0.05
# spyrrow reckons in single precision, and takes touching for overlapping.
_PLAY_MM = 0.002
_NEVER_S = 10**7


def start_strip_search(demand: Demand, cloth: Spread, gap: float, seconds: float) -> Callable[[], Lay | None]:
    """Search on a thread of its own, and return what waits for the lay. That may be longer than the cloth."""
    answer: Future[Lay | None] = Future()

    def search() -> None:
        try:
            answer.set_result(_solved(demand, cloth, gap, seconds))
        except BaseException as error:
            answer.set_exception(error)

    def result() -> Lay | None:
        while wait([answer], 0.2).not_done:  # On Windows, an endless wait is deaf to Ctrl-C.
            pass
        return answer.result()

    # It cannot be stopped, so it must not keep an interrupted command from ending.
    threading.Thread(target=search, daemon=True).start()
    return result


def _solved(demand: Demand, cloth: Spread, gap: float, seconds: float) -> Lay | None:
    """None if a shape is so nearly as wide as the cloth that spyrrow, which rounds outlines outwards, has no room."""
    import spyrrow

    shapes = list(demand)
    if any(min(pose.width for pose in cloth.poses_of(shape)) > 0.99 * cloth.width for shape in shapes):
        return None
    outlines = [_outline(shape, gap) for shape in shapes]
    items = [
        spyrrow.Item(str(number), outline, demand[shape], shape.turns and [pose.turn for pose in cloth.poses_of(shape)])
        for number, (shape, outline) in enumerate(zip(shapes, outlines, strict=True))
    ]
    corners = sum(len(outline) * demand[shape] for shape, outline in zip(shapes, outlines, strict=True))
    slowness = max(1, corners / demand.total() / _FEW_CORNERS) ** 0.5
    settings = spyrrow.StripPackingConfig(
        seed=1,
        num_workers=1,
        total_computation_time=_NEVER_S,
        max_evaluations=max(1, int(seconds * _TRIES_PER_SECOND / slowness)),
        max_conseq_failed_attempts=max(3, int(5 * seconds)),
        narrow_concavity_cutoff=(0.01, 0.01),
        # The budget is looked at only between tries, so those of a short search must be short.
        iter_no_imprv_limit=int(min(200, 15 + 10 * seconds)),
        strike_limit=2 if seconds < 5 else 3,
    )
    try:
        solution = spyrrow.StripPackingInstance("", cloth.width + gap, items).solve(settings)
    except (ValueError, RuntimeError):  # It refuses a few degenerate outlines, which the other searches take.
        return None
    spots = [_spot(shapes[int(each.id)], each.rotation, complex(*each.translation)) for each in solution.placed_items]
    corner = complex(min(spot.at.real for spot in spots), min(spot.at.imag for spot in spots))
    spots.sort(key=lambda spot: (spot.at.real, spot.at.imag))
    return Lay(cloth, tuple(Spot(pose, at - corner) for pose, at in spots))


def _outline(shape: Silhouette, gap: float) -> list[tuple[float, float]]:
    """Padded, and with few enough corners. It covers the true padding."""
    pose = shape.turned(0.0)
    is_detailed = len(pose.polygon.exterior.coords) > _FEW_CORNERS or gap > 0
    slack = max(_SIMPLIFIED_MM, pose.polygon.length / 30_000) * is_detailed
    padded = pose.padded(gap + 2 * (slack + _PLAY_MM))
    corners = padded.simplify(slack + _PLAY_MM / 2).exterior.coords
    return [(x + pose.corner.real, y + pose.corner.imag) for x, y in corners]


def _spot(shape: Silhouette, degrees: float, move: complex) -> Spot:
    """With the turn as it was asked for, which single precision has blurred."""
    turn = min(shape.turns or [degrees % 360], key=lambda turn: abs(Affine.turn(turn - degrees).across - 1))
    pose = shape.turned(turn)
    return Spot(pose, move + pose.corner)
