"""A warp that is narrower than the loom."""

from __future__ import annotations

from machines.jacquard.options import LoomProfile, LoomSettings
from pipeline.errors import MachineError
from pipeline.units import show_count, show_length


def warp_on_loom(profile: LoomProfile, settings: LoomSettings) -> range:
    """The loom's ends that carry the job's warp, counted from 0 at the left of the face."""
    loom, key = profile.warp_ends, "warp-width" if settings.warp_width else "warp-ends"
    ends = round(settings.warp_width * profile.ends_per_mm) if settings.warp_width else settings.warp_ends or loom
    if not 4 <= ends <= loom:
        cause = f"The warp has {show_count(ends, 'end')}, and the loom takes from 4 to {loom:,}."
        raise MachineError(cause, f"The loom is {show_length(loom / profile.ends_per_mm)} wide.", key=key)
    first = settings.warp_from - 1 if settings.warp_from else (loom - ends) // 2
    if first + ends > loom:
        cause = f"From there, {ends:,} ends run past the loom's {loom:,}."
        raise MachineError(cause, f"Use {loom - ends + 1:,} or less.", key="warp-from")
    return range(first, first + ends)


def as_wide_as_warp(profile: LoomProfile, settings: LoomSettings) -> LoomProfile:
    """The loom as the design sees it: with no ends but those of the warp."""
    unused = profile.warp_ends - len(warp_on_loom(profile, settings))
    return profile.model_copy(update={"ends": profile.ends - unused})


def ends_held(profile: LoomProfile, settings: LoomSettings) -> str:
    """For messages, of a profile that is as wide as the warp: "the loom has 1,320"."""
    return f"the {'warp' if settings.has_own_warp else 'loom'} has {profile.warp_ends:,}"
