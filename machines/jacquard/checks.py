"""The checks on a finished lift plan, whoever made it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from machines.jacquard.cloth import Cloth
from machines.jacquard.cohesion import listed
from machines.jacquard.edges import Turns, catch_edges, shuttle_turns
from machines.jacquard.findings import Findings
from machines.jacquard.floats import Floats, check_floats
from machines.jacquard.idle import Idle
from machines.jacquard.options import LoomProfile, LoomSettings, Yarns
from machines.jacquard.plan import LoomPlan, ordered_picks
from machines.jacquard.take_up import uneven_take_up
from machines.jacquard.ties import Ties
from machines.jacquard.wif import assign_shafts, warn_of_many_shafts
from machines.jacquard.woven import Woven
from pipeline.context import Context
from pipeline.errors import MachineError
from pipeline.units import show_count, show_length, show_limit


def checked_plan(
    woven: Woven, profile: LoomProfile, yarns: Yarns, settings: LoomSettings, context: Context
) -> LoomPlan:
    """Faults are mended where the lifts are ours, and warned of. Loose threads are left to the caller."""
    cloth, limit = woven.cloth, settings.longest_float or profile.longest_float
    picks = ordered_picks(cloth, settings)
    goes_round = picks > cloth.picks
    is_edge_ours = _is_edge_ours(woven, profile, settings)
    is_edge_mended = is_edge_ours and catch_edges(cloth)

    idle = Idle.of(cloth.bits, cloth.ends) if woven.kind == "lifts" else Idle.none(cloth.picks, cloth.ends)
    if idle:
        context.warn(
            f"The lift plan has {idle}, which interlace with nothing. The checks leave them out.",
            "Leave idle ends off the loom, and throw no weft in a blank pick.",
            code="idle-threads",
        )
    floats, ties = _floats(woven, idle, limit, goes_round, settings, context)
    working = idle.working(cloth)
    turns = shuttle_turns(working, goes_round and not is_edge_ours) if profile.insertion == "shuttle" else []
    findings = Findings(floats, limit, ties, idle.loose(working.bits), idle, turns, is_edge_mended)

    if picks < woven.repeat_picks:
        context.warn(
            f"The order of {show_length(picks / cloth.picks_per_mm)} ends before the design does.",
            f"For all of it, set `length` to {show_limit(woven.repeat_picks / cloth.picks_per_mm, least=True)}.",
            code="design-cut-short",
            key="length",
        )
    # A draft that is narrower than the loom gets its selvedges when a job weaves it.
    if woven.layout or cloth.ends == profile.warp_ends or settings.weave == "lifts":
        _warn_of_loose_edges(turns, woven, context)
    _warn_of_take_up(working, idle, woven.layout.selvedge if woven.layout else profile.selvedge, picks, context)
    if len(cloth.weft_colours) > profile.wefts and (profile.insertion == "rapier" or profile.selectors):
        context.warn(
            f"The cloth has {len(cloth.weft_colours)} wefts, so the loom must stop for its feeders to be rethreaded.",
            "The picks are listed under Changing yarn on this sheet. The time does not count those stops.",
            code="feeders-rethreaded",
        )
    shafts = assign_shafts(cloth) if "wif" in settings.formats else None
    if shafts is not None:
        warn_of_many_shafts(shafts, context)
    return LoomPlan(woven, findings, shafts, profile, yarns, settings)


def _is_edge_ours(woven: Woven, profile: LoomProfile, settings: LoomSettings) -> bool:
    """Ours are a plain selvedge, and for a shuttle the edge of our own weave, unless the job says `selvedge: 0`."""
    if woven.layout.selvedge if woven.layout else settings.selvedge:
        return settings.selvedge_weave == "plain"
    return woven.kind not in ("draft", "lifts") and settings.selvedge is None and profile.insertion == "shuttle"


def _floats(
    woven: Woven, idle: Idle, limit: float, goes_round: bool, settings: LoomSettings, context: Context
) -> tuple[dict[str, Floats], Ties | None]:
    """Measure the floats, and tie down the long ones or offer to. Returns the ties that are worth showing."""
    cloth, working = woven.cloth, idle.working(woven.cloth)
    floats = check_floats(working, limit, tie=False)
    if not (too_long := sum(each.too_long for each in floats.values())):
        return floats, None
    found = f"{show_count(too_long, 'float')} longer than {show_length(limit)}"
    if woven.kind != "lifts" if settings.tie_floats is None else settings.tie_floats:
        ties = _ties(working, idle, limit)
        cloth.bits[:] ^= ties.bits
        # A blend is all specks, and a join that is never woven needs no thought.
        if woven.kind == "blend" or (woven.weaves and not goes_round and ties.are_at_the_join(cloth, limit)):
            return ties.floats, None
        context.warn(
            f"Tied down {found}, with {show_count(ties.count, 'tie')}, which may show as specks.",
            "To avoid them, choose a closer weave or raise `longest-float`.",
            code="floats-tied",
            key="longest-float",
            places=ties.places(cloth),
        )
        return ties.floats, ties
    offered, remedy = None, ""
    with suppress(MachineError):
        offered = _ties(working, idle, limit)
        remedy = f"`tie-floats: true` would change the {show_count(offered.count, 'crossing')} marked in ties.png."
        remedy = remedy if settings.tie_floats is None else f"In a job, {remedy}"
    longest = max(max(each.face_mm, each.back_mm) for each in floats.values())
    context.warn(
        f"The lift plan has {found}, up to {show_length(longest)}. They may snag.",
        remedy,
        code="long-floats",
        places=offered.places(cloth) if offered else (),
    )
    return floats, offered


def _ties(working: Cloth, idle: Idle, limit: float) -> Ties:
    ties = Ties.of(working, limit)
    return replace(ties, bits=idle.put_back(ties.bits))


def _warn_of_loose_edges(turns: list[Turns], woven: Woven, context: Context) -> None:
    if missing := [each for each in turns if each.missed]:
        who = "the weft" if len(turns) == 1 else f"weft {' and '.join(str(each.weft + 1) for each in missing)}"
        missed, all_turns = sum(each.missed for each in missing), sum(each.turns for each in missing)
        has_selvedge = woven.layout and woven.layout.selvedge
        change = "Remove `selvedge-weave`" if has_selvedge else "Set `selvedge: 2` or more for a plain edge"
        context.warn(
            f"The edge is not caught by {who} at {missed:,} of {show_count(all_turns, 'turn')} of the shuttle, "
            "whichever side it starts from.",
            f"{change}, or weave with a floating selvedge on each side.",
            code="edge-not-caught",
            key="selvedge-weave" if has_selvedge else "selvedge",
        )


def _warn_of_take_up(working: Cloth, idle: Idle, selvedge: int, picks: int, context: Context) -> None:
    if uneven := uneven_take_up(working, max(selvedge, 1), picks / working.picks_per_mm):
        tight, slack = (np.flatnonzero(~idle.ends)[group] for group in (uneven.tight, uneven.slack))
        context.warn(
            f"The take-up is uneven, by {uneven.ratio:.2g} to 1: {listed(tight, 'end')} change face that much more "
            f"often than {listed(slack, 'end')}, and will grow tight as those go slack.",
            "Give the stripes weaves that interlace more alike, or put one group on a second beam.",
            code="uneven-take-up",
            places=(tight[np.diff(tight, prepend=-2) > 1] + 0.5) / working.ends_per_mm,
        )
