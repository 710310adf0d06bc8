"""Imported SVG looks as an independent renderer shows it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.artwork import ARC, CUBIC, Bounds
from tests.importers.helpers import imported, paths_of, pixels_unlike_resvg, rendered, svg
from tests.support import SAMPLES, reference_files

PAGE = Bounds(0, 0, 100, 100)
BOX = '<rect x="10" y="10" width="30" height="20"/>'
ROUND = 'stroke-linejoin="round" stroke-linecap="round"'
STAR = "M50 5 79 90 5 35 95 35 21 90Z"

CASES = {
    "basic shapes": '<rect x="5" y="5" width="40" height="20" rx="8" ry="4"/><circle cx="70" cy="20" r="15"/>'
    '<ellipse cx="25" cy="50" rx="20" ry="8"/><polygon points="60,40 90,45 70,70"/>'
    '<rect x="5" y="70" width="40" height="20" ry="50"/><polyline points="60 80 90 80 90 95"/>',
    "units and percentages": '<rect x="10%" y="0.2in" width="1cm" height="25%"/><circle cx="70%" cy="5em" r="10%" '
    'font-size="14"/>',
    "relative commands": '<path d="m10 10 20 0v20h-20zm30 0h20l-10 20zl5 40-20-5"/>',
    "smooth curves": '<path d="M5 30C5 5 25 5 25 30S45 55 45 30s20-20 20 0z M5 70Q15 50 25 70T45 70t20 0 20 0V95H5"/>',
    "smooth after a line": '<path d="M10 10L50 10S90 10 90 50T50 90Z"/>',
    "compact numbers and flags": '<path d="M10,50a20,20 0 1120,20l.5.5-1e1+2E1z'
    'M60 20a10 15 30 0015 20A5 5 0 10 80 20z"/>',
    "arcs with radii too small or none": '<path d="M10 50A1 2 0 0 1 60 50A0 5 0 0 1 60 90z"/>',
    "arcs under skew": '<g transform="skewX(25) scale(1 .6)"><circle cx="30" cy="40" r="25"/>'
    '<path d="M10 110a20 12 40 1 0 25 5z"/></g>',
    "arcs in a mirror": '<path transform="matrix(-1 0 0 1 100 0)" d="M10 50A30 30 0 0 1 60 50z"/>',
    "transform lists": f'<g transform="translate(50)rotate(30 5 5),scale(.8,1.5) skewY(10)">{BOX}</g>',
    "transform origin": '<rect x="30" y="40" width="40" height="10" transform="rotate(45)" transform-origin="center"/>',
    "use": '<defs><g id="a"><rect width="20" height="10"/></g></defs><use href="#a" x="10" y="10" fill="red"/>'
    '<use id="b" xlink:href="#a" x="5" transform="rotate(20)" y="40"/><use href="#b" x="50" fill="blue"/>',
    "symbol": '<symbol id="s" viewBox="-5 -5 10 10"><circle r="6"/></symbol>'
    '<use href="#s" x="10" y="10" width="60" height="30"/><use href="#s" y="60" x="9" width="20" height="20"/>',
    "symbol that overflows": '<symbol id="s" overflow="visible"><circle r="20"/></symbol>'
    '<use href="#s" x="40" y="40"/>',
    "nested svg": '<svg x="20" y="10" width="60" height="30" viewBox="0 0 10 10" preserveAspectRatio="xMaxYMax slice">'
    '<circle cx="50%" cy="50%" r="5"/></svg><svg y="60" width="30" height="30"><circle r="25"/></svg>',
    "css": "<style>/* note */ .a{fill:red} g .a{fill:blue} g>g>.a,#z{fill:lime} rect{fill:orange} "
    '.b{fill:teal!important}</style><rect class="a" width="20" height="20" fill="black"/>'
    '<g><rect class="x a" x="30" width="20" height="20"/><g><rect class="a" x="60" width="20" height="20"/></g></g>'
    '<rect class="a" style="fill:navy" y="30" width="20" height="20"/>'
    '<rect class="b" style="fill:red" y="60" width="20" height="20"/>',
    "colours": '<g color="#c30"><rect width="20" height="20" fill="currentColor"/></g>'
    '<rect x="30" width="20" height="20" fill="rgb(0%,50%,100%)"/><rect x="60" width="20" height="20" '
    'style="fill: hsl(120, 100%, 25%) ;"/>',
    "hidden": f'{BOX}<g display="none"><circle r="90" display="inline"/></g><circle r="90" opacity="0"/>'
    '<g visibility="hidden"><circle r="90"/><circle cx="70" cy="70" r="9" visibility="visible"/></g>',
    "definitions": f'{BOX}<marker><circle r="90"/></marker><pattern><circle r="90"/></pattern><mask><circle r="90"/>'
    '</mask><clipPath><circle r="90"/></clipPath><symbol><circle r="90"/></symbol>',
    "switch": f'<switch><foreignObject requiredExtensions="x"/><g>{BOX}</g><circle r="90"/></switch>',
    "clip path": '<clipPath id="c" transform="translate(5)"><circle cx="40" cy="40" r="25"/><rect y="80" width="90" '
    'height="9"/></clipPath><g clip-path="url(#c)" transform="scale(.9)"><rect x="30" width="60" height="99"/>'
    '<circle cx="35" cy="40" r="4" fill="red"/></g>',
    "clips within clips": f'<clipPath id="a"><path clip-rule="evenodd" d="{STAR}"/></clipPath>'
    '<rect id="r" width="60" height="99" fill="none"/><clipPath id="b" clip-path="url(#a)"><use href="#r"/></clipPath>'
    '<circle cx="50" cy="50" r="40" style="clip-path:url(\'#b\')"/>',
    "clip in a shape's own box": '<clipPath id="c" clipPathUnits="objectBoundingBox"><circle cx=".5" cy=".5" r=".5"/>'
    f'</clipPath><g clip-path="url(#c)" transform="scale(2)">{BOX}</g>',
    "even-odd holes and islands": '<path fill-rule="evenodd" d="M5 5H95V95H5ZM20 20H80V80H20ZM40 40H60V60H40Z"/>',
    "non-zero holes": '<path d="M5 5H95V95H5ZM10 10H40V40H10ZM60 60V90H90V60Z"/>',
    "even-odd star": f'<path fill-rule="evenodd" d="{STAR}"/>',
    "overlaps that run opposite ways": '<path d="M10 10H60V60H10Z"/><path d="M40 40V90H90V40Z"/>',
    "a bow tie over its neighbour": '<rect x="5" y="40" width="90" height="20"/><path d="M10 10 90 90V10L10 90Z"/>',
    "a shape in another's hole": '<path fill-rule="evenodd" d="M5 5H95V95H5ZM20 20H80V80H20Z"/>'
    '<path fill-rule="evenodd" d="M10 40V60H60V40Z"/>',
    "stacking": f'{BOX}<circle cx="40" cy="30" r="15" fill="red"/><rect x="40" y="25" width="30" height="20"/>',
    "fills hide strokes": f'<g fill="yellow" stroke="navy" stroke-width="3" {ROUND}>{BOX}'
    '<circle cx="40" cy="30" r="15"/><path d="M10 90 50 60 90 90"/></g>',
}


@pytest.mark.parametrize("body", CASES.values(), ids=CASES)
def test_drawing_matches_the_renderer(load, tmp_path, body):
    drawing, _ = load(svg(body))
    assert pixels_unlike_resvg(tmp_path / "artwork.file", drawing, PAGE, 200) == 0


def test_the_comparison_notices_half_a_percent(load, tmp_path):
    drawing, _ = load(svg(CASES["non-zero holes"]))
    assert pixels_unlike_resvg(tmp_path / "artwork.file", drawing, Bounds(0, 0, 100.5, 100.5)) > 100


def test_the_sample_logo_matches_the_renderer():
    drawing, warnings = imported(SAMPLES / "artwork" / "logo.svg")
    assert not warnings
    assert pixels_unlike_resvg(SAMPLES / "artwork" / "logo.svg", drawing, Bounds(0, 0, 80, 80), dpi=127) == 0


def test_crossing_even_odd_shapes_keep_their_curves(load, tmp_path):
    circle = "M10 50a25 25 0 0 1 50 0a25 25 0 0 1-50 0"
    drawing, _ = load(svg(f'<path fill-rule="evenodd" d="{circle}M40 50C40 10 90 10 90 50S40 90 40 50"/>'))
    paths = paths_of(drawing)
    assert set(paths.kinds) == {ARC, CUBIC}
    assert paths.segment_count <= 10
    assert paths.closed.all()
    assert pixels_unlike_resvg(tmp_path / "artwork.file", drawing, PAGE) == 0


@st.composite
def subpaths(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    text = "M{:.2f} {:.2f}".format(*random.uniform(10, 90, 2))
    for command in draw(st.lists(st.sampled_from("LlHhVvCcSsQqTtAa"), min_size=2, max_size=4)):
        count = {"h": 1, "v": 1, "c": 6, "s": 4, "q": 4}.get(command.lower(), 2)
        numbers = random.uniform(*((5, 95) if command.isupper() else (-30, 30)), count)
        arc = "{} {} {} {}{}".format(*random.integers(10, 40, 3), *random.integers(0, 2, 2))
        text += command + arc * (command in "Aa") + " ".join(f"{number:.2f}" for number in numbers)
    return text + draw(st.sampled_from(["", "z"]))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.lists(subpaths(), min_size=1, max_size=2), min_size=1, max_size=3), st.booleans())
def test_any_filled_paths_match_the_renderer(tmp_path_factory, shapes, is_even_odd):
    path = tmp_path_factory.mktemp("svg") / "any.svg"
    body = "".join(f'<path d="{"".join(shape)}"/>' for shape in shapes)
    path.write_text(svg(f'<g fill-rule="{"evenodd" if is_even_odd else "nonzero"}">{body}{BOX}</g>'))
    # Slivers thinner than a pixel are shaded differently.
    assert pixels_unlike_resvg(path, imported(path)[0], PAGE, 200) <= 6


@pytest.mark.parametrize("path", reference_files("svg"))
def test_real_files_have_the_size_and_look_that_the_renderer_gives(path):
    if "text" in path.name:
        assert imported(path)[0].layers[0].fill
        return
    drawing, _ = imported(path)
    rows, columns, _ = rendered(path, None).shape
    page = Bounds(0, 0, columns * 25.4 / 96, rows * 25.4 / 96)
    # Lines finer than a pixel are shaded differently.
    assert pixels_unlike_resvg(path, drawing, page, columns) <= 10 + len(paths_of(drawing)) / 5
