"""The loom's sections of the job sheet."""

from __future__ import annotations

import numpy as np

from machines.jacquard.cloth import Cloth
from machines.jacquard.findings import Findings
from machines.jacquard.options import LoomProfile, LoomSettings, Yarns
from machines.jacquard.shuttles import shuttle_of_pick
from machines.jacquard.usage import YarnUse, is_new_warp
from machines.jacquard.woven import Woven
from pipeline.context import Swatch, Table
from pipeline.units import show_count, show_length, show_size

_MOST_STRIPES = 400
_MOST_CHANGES = 100


def cloth_table(woven: Woven, picks: int) -> Table:
    """The sizes of the cloth, for an order of so many picks."""
    cloth, layout = woven.cloth, woven.layout
    rounds, rest = divmod(picks, cloth.picks)
    times = [show_count(rounds, "time")] * bool(rounds) + [f"its first {show_count(rest, 'pick')}"] * bool(rest)
    plan = f"{show_count(cloth.picks, 'pick')}, {show_length(cloth.picks / cloth.picks_per_mm)}"
    if cloth.picks > woven.repeat_picks:
        plan += f": {cloth.picks // woven.repeat_picks} repeats of the design"
    rows: list[list[str | Swatch]] = [
        ["Order", f"{show_count(picks, 'pick')}: the lift plan {', then '.join(times)}"],
        ["Lift plan", plan],
        ["Sett", f"{cloth.ends:,} ends at {10 * cloth.ends_per_mm:.4g} a cm; {10 * cloth.picks_per_mm:.4g} picks a cm"],
    ]
    for number, panel in enumerate(layout.panels if layout else (), 1):
        size = show_size(panel.across.threads / cloth.ends_per_mm, panel.down.threads / cloth.passes_per_mm)
        what = f"{panel.across.cells:,} × {panel.down.cells:,}"
        each = f"{_about(panel.across.each, 'end', 'ends')} by {_about(panel.down.each, 'pass', 'passes')}"
        name = f"Panel {number}" if layout and len(layout.panels) > 1 else "Design"
        rows.append([name, f"{size}: {what} cells of {each}" if woven.weaves else f"{size}: {what} threads"])
    if layout:
        if (copies := layout.design_ends / layout.repeat_ends) > 1:
            rows.append(["Repeats across", f"{copies:.4g}"])
        selvedge = f"{show_count(layout.selvedge, 'end')} each side" if layout.selvedge else ""
        rows.append(["Selvedges", selvedge or "none: the design reaches the edges"])
        if layout.ground_ends:
            rows.append(["Ground", f"{show_count(layout.ground_ends, 'end')} beside the design"])
    return Table("Cloth", rows, note="Sizes are on the loom, before the cloth relaxes or is finished.")


def _about(number: float, one: str, many: str) -> str:
    return show_count(int(number), one, many) if number == int(number) else f"{number:.2f} {many} on average"


def weave_tables(woven: Woven) -> list[Table]:
    """The weave of each colour, or a draft's warp order."""
    cloth, layout, weaves = woven.cloth, woven.layout, woven.weaves
    if not layout or not weaves:
        return [_warp_table(cloth)] if layout else []
    if woven.kind == "blend":
        return []
    table = Table(
        "Weaves",
        columns=("Part", "Colour", "Face binding"),
        note="Weft-backed: each pass is one pick of every shuttle, and those not wanted are tied in behind."
        if cloth.picks_per_pass > 1
        else "",
    )
    for colour, structure in zip(layout.palette, weaves.of_colour, strict=True):
        yarn = f"Weft {cloth.weft_colours.index(colour) + 1}" if colour in cloth.weft_colours else "Warp"
        table.rows.append(["Tone" if woven.kind == "tones" else yarn, Swatch(colour, colour), structure.name[:80]])
    ground = layout.palette[weaves.ground_index]
    if layout.ground_ends or len(layout.panels) > 1:
        firsts = {cloth.weft_colours[weft] for weft in np.unique(cloth.weft_of_pick[:: cloth.picks_per_pass])}
        follows = len(firsts) > 1 and ground in cloth.weft_colours
        table.rows.append(
            ["Ground", "As the first weft of each pass" if follows else Swatch(ground, ground), weaves.ground.name[:80]]
        )
    if layout.selvedge:
        table.rows.append(["Selvedges", "", weaves.selvedge.name[:80]])
    return [table]


def _warp_table(cloth: Cloth) -> Table:
    starts = np.flatnonzero(np.diff(cloth.warp_of_end.astype(np.int64), prepend=-1))
    stripes = zip(np.diff(starts, append=cloth.ends)[:_MOST_STRIPES], cloth.warp_of_end[starts], strict=False)
    order = ", ".join(f"{count} × {yarn + 1}" for count, yarn in stripes)
    more = " … The WIF file has the whole order: add wif to `formats`." if len(starts) > _MOST_STRIPES else "."
    return Table("Warp", note=f"From the left, as ends × the number of the warp yarn: {order}{more}")


def changes_tables(cloth: Cloth, profile: LoomProfile) -> list[Table]:
    """When each shuttle takes another yarn, in cloth with more wefts than the loom takes at once."""
    if len(cloth.weft_colours) <= profile.wefts:
        return []
    shuttles = shuttle_of_pick(cloth.weft_of_pick, profile.selector_columns or profile.wefts)
    changes = []
    for shuttle in np.unique(shuttles).tolist():
        picks = np.flatnonzero(shuttles == shuttle)
        changes += picks[np.diff(cloth.weft_of_pick[picks].astype(np.int64), prepend=-1) != 0].tolist()
    rows: list[list[str | Swatch]] = []
    for pick in sorted(changes)[:_MOST_CHANGES]:
        weft = int(cloth.weft_of_pick[pick])
        rows.append([f"{pick + 1:,}", str(shuttles[pick] + 1), Swatch(cloth.weft_colours[weft], f"Weft {weft + 1}")])
    note = "The picks file has the rest." if len(changes) > _MOST_CHANGES else ""
    return [Table("Changing yarn", rows, ("From pick", "Shuttle or feeder", "Holds"), note)]


def yarn_table(used: list[YarnUse], profile: LoomProfile, yarns: Yarns, settings: LoomSettings) -> Table:
    """What one item uses of each yarn, and what to buy."""
    rows: list[list[str | Swatch]] = [
        [
            use.name,
            Swatch(use.colour, use.colour),
            f"{use.threads:,}",
            f"{use.tex:.4g} tex",
            f"{use.metres:,.0f} m, {use.grams:,.0f} g",
            f"{use.order_metres:,} m, {use.order_grams:,} g",
        ]
        for use in used
    ]
    loom_waste, is_new = f"{show_length(profile.loom_waste)} of loom waste on each end", is_new_warp(settings)
    catch = f" and {profile.catch_ends} catch ends on each side" * bool(profile.catch_ends)
    note = (
        f"For one item, selvedges{catch} included. The warp has {yarns.warp_crimp:g}% crimp and loses "
        f"{show_length(yarns.warp_waste)} at the start of a run{f', and {loom_waste}' * is_new}. The weft has "
        f"{yarns.weft_crimp:g}% crimp and loses {show_length(yarns.weft_waste)} a pick. To order adds "
        f"{f'{loom_waste}, for a new warp, and ' * (not is_new)}{yarns.spare:g}% to spare."
    )
    return Table("Yarn", rows, ("Yarn", "Colour", "Ends or picks", "Count", "Used", "To order"), note)


def checks_table(findings: Findings) -> Table:
    """The floats, and whether the cloth holds."""
    rows: list[list[str | Swatch]] = [
        [
            yarn.capitalize(),
            show_length(each.face_mm),
            show_length(each.back_mm),
            f"{each.too_long:,}",
            f"{each.ties:,}",
        ]
        for yarn, each in findings.floats.items()
    ]
    over = f"Found over {show_length(findings.float_limit)}"
    notes = [f"The cloth would fall apart: {findings.loose}." if findings.loose else "The cloth hangs together."]
    notes.append("Warp floats are measured across the repeat.")
    if findings.turns and not any(each.missed for each in findings.turns):
        notes.append("Every shuttle catches both edges.")
    if findings.is_edge_mended:
        notes.append("The outermost end on each side changes at every pick of each shuttle.")
    return Table(
        "Checks", rows, ("Floats", "Longest on the face", "Longest on the back", over, "Ties added"), " ".join(notes)
    )


def loading_table(cloth: Cloth, profile: LoomProfile, first_end: int, findings: Findings) -> Table:
    """How the loom's software must read the lift plan. The cloth starts at `first_end` of the loom, from 0."""
    rows: list[list[str | Swatch]] = [
        ["Pixels", f"{profile.warp_ends + profile.selector_columns:,} × {cloth.picks:,}; {profile.warp_up} is warp up"],
        ["Order", f"The {profile.first_pick} row is pick 1, and the first column is the {profile.first_end} edge"],
    ]
    if cloth.ends < profile.warp_ends:
        rows.append(["Warp", f"On ends {first_end + 1:,} to {first_end + cloth.ends:,} of the loom, from the left"])
    if starts := [f"weft {each.weft + 1} from the {each.start}" for each in findings.turns if each.start != "either"]:
        rows.append(["To catch the edges, start", ", ".join(starts)])
    if profile.selectors:
        rows.append(["Weft selectors", f"{profile.selector_columns} columns on the {profile.selectors.side}"])
    note = (
        "Load the lift plan as it is, without resizing or converting it. The picks file gives the weft of each pick. "
        "Weave a short trial, count its picks a cm, and set `picks-per-cm` to that for a true length."
    )
    return Table("Loading the lift plan", rows, note=note)
