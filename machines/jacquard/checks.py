"""The checks on a finished lift plan, whoever made it."""

from __future__ import annotations

from machines.jacquard.cohesion import loose_threads
from machines.jacquard.floats import check_floats
from machines.jacquard.options import LoomProfile, LoomSettings, Yarns
from machines.jacquard.plan import LoomPlan
from machines.jacquard.weaving import Woven
from machines.jacquard.wif import assign_shafts
from pipeline.context import Context
from pipeline.units import show_count, show_length, show_limit


def checked_plan(
    woven: Woven, profile: LoomProfile, yarns: Yarns, settings: LoomSettings, context: Context
) -> LoomPlan:
    """Long floats are tied down or warned of. What to do about loose threads is left to the caller."""
    cloth, limit = woven.cloth, settings.longest_float or profile.longest_float
    floats = check_floats(cloth, limit, settings.tie_floats)
    if too_long := sum(each.too_long for each in floats.values()):
        found = f"{show_count(too_long, 'float')} longer than {show_length(limit)}"
        longest = max(max(each.face_mm, each.back_mm) for each in floats.values())
        if settings.tie_floats:
            ties = show_count(sum(each.ties for each in floats.values()), "tie")
            remedy = "To avoid them, choose a closer weave or raise `longest-float`."
            text = f"Tied down {found}, with {ties}, which may show as specks."
            context.warn(text, remedy, code="floats-tied", key="longest-float")
        else:
            context.warn(f"The lift plan has {found}, up to {show_length(longest)}. They may snag.", code="long-floats")
    shafts = assign_shafts(cloth, context) if "wif" in settings.formats else None
    plan = LoomPlan(woven, floats, limit, loose_threads(cloth.bits, cloth.ends), shafts, profile, yarns, settings)
    if plan.picks < woven.repeat_picks:
        context.warn(
            f"The order of {show_length(plan.size[1])} ends before the design does.",
            f"For all of it, set `length` to {show_limit(woven.repeat_picks / cloth.picks_per_mm, least=True)}.",
            code="design-cut-short",
            key="length",
        )
    return plan
