import gzip
import math

import pytest

from pipeline.artwork import ARC, CUBIC, LINE
from pipeline.base.errors import JobError
from pipeline.geometry import curves
from tests.importers.helpers import NAMESPACES, area_of, length_of, paths_of, size_of, svg

SQUARE = '<rect width="90" height="90" fill="none" stroke="red"/>'
ILLUSTRATOR = "<!-- Generator: Adobe Illustrator 27.0.0, SVG Export Plug-In -->"


@pytest.mark.parametrize(
    ("page", "before", "keys", "millimetres"),
    [
        ('width="200" height="200"', "", {}, 90 * 25.4 / 96),
        ("", "", {}, 90 * 25.4 / 96),
        ('width="100%" height="100%" viewBox="0 0 200 200"', "", {}, 90 * 25.4 / 96),
        ('width="20cm" viewBox="0 0 100 300"', "", {}, 180),
        ('height="2in" viewBox="0,0,100,180"', "", {}, 25.4),
        ('width="144pt" height="144pt" viewBox="0 0 90 90"', "", {}, 50.8),
        ('width="100,5mm" height="100,5mm" viewBox="0 0 90 90"', "", {}, 100.5),
        ('style="width:45mm;height:45mm" viewBox="0 0 90 90"', "", {}, 45),
        ('width="210mm" height="297mm"', "", {}, 90 * 25.4 / 96),
        ('viewBox="0 0 200 200"', ILLUSTRATOR, {}, 31.75),
        ('width="200px" height="200px" viewBox="0 0 200 200"', ILLUSTRATOR, {}, 31.75),
        ('width="100mm" height="100mm" viewBox="0 0 200 200"', ILLUSTRATOR, {}, 45),
        ('id="Layer_1" data-name="Layer 1" viewBox="0 0 200 200"', "", {}, 31.75),
        ('width="200" height="200" inkscape:version="0.48.4 r9939"', "", {}, 25.4),
        ('width="210mm" height="297mm" inkscape:version="0.91 r13725"', "", {}, 25.4),
        ('width="210mm" height="297mm" viewBox="0 0 210 297" inkscape:version="0.91"', "", {}, 90),
        ('width="200" height="200" inkscape:version="0.92.4"', "", {}, 90 * 25.4 / 96),
        ('width="200" height="200" inkscape:version="1.3"', ILLUSTRATOR, {}, 90 * 25.4 / 96),
        ('viewBox="0 0 200 200"', ILLUSTRATOR, {"dpi": 300}, 7.62),
        ('width="1in" height="1in" viewBox="0 0 200 200"', "", {"units": "Millimeters"}, 90),
        ('viewBox="0 0 200 200"', "", {"width": "3 cm"}, 30),
    ],
)
def test_true_size(load, page, before, keys, millimetres):
    assert size_of(load(svg(SQUARE, page, before), **keys)[0]) == pytest.approx((millimetres, millimetres))


def test_a_guessed_size_is_a_warning_until_the_job_settles_it(load):
    text = svg(SQUARE, 'viewBox="0 0 200 200"')
    assert "23.8 × 23.8 mm, at the usual 96 dpi" in load(text)[1]
    assert [load(text, **keys)[1] for keys in ({"dpi": 96}, {"units": "mm"}, {"width": 40})] == ["", "", ""]


def test_curves_stay_curves(load):
    shapes = '<circle cx="50" cy="30" r="20"/><path d="M20 60q9 9 30 0h9"/>'
    body = f'<g fill="none" stroke="red" transform="rotate(10)">{shapes}</g>'
    paths = paths_of(load(svg(body))[0])
    assert paths.kinds.tolist() == [ARC, ARC, CUBIC, LINE]
    assert curves.lengths(paths)[:2].sum() == pytest.approx(40 * math.pi, abs=1e-9)


def test_clipped_lines_keep_their_arcs(load):
    body = '<clipPath id="c"><rect width="50" height="99"/></clipPath>'
    body += '<circle cx="50" cy="50" r="20" fill="none" stroke="red" clip-path="url(#c)"/>'
    drawing, _ = load(svg(body))
    assert set(paths_of(drawing).kinds) == {ARC}
    assert length_of(drawing) == pytest.approx(20 * math.pi)


def test_clones_of_a_symbol_share_one_layer(load):
    clones = "".join(f'<use href="#s" x="{x}" width="8" height="8"/>' for x in range(0, 90, 10))
    drawing, _ = load(svg(f'<symbol id="s" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1"/></symbol>{clones}'))
    assert [len(layer.paths) for layer in drawing.layers] == [9]


def test_thousands_of_even_odd_shapes_all_keep_their_holes(load):
    frames = "".join(f'<path d="M{i % 50 * 2} {i // 50 * 2}h1v1h-1zm.25.25h.5v.5h-.5z"/>' for i in range(2500))
    (layer,) = load(svg(f'<g fill-rule="evenodd">{frames}</g>'))[0].layers
    assert area_of(layer) == pytest.approx(2500 * 0.75)


def test_layer_names_colours_and_widths_are_kept(load):
    drawing, _ = load(
        svg(
            f'<g inkscape:groupmode="layer" inkscape:label="Größe 38"><g id="g12">{SQUARE}</g>'
            f'<g inkscape:groupmode="layer" inkscape:label="darts">{SQUARE}</g></g>'
            '<g id="Cut_x20_lines"><g id="inner" transform="scale(2)">'
            '<path d="M0 0H9" stroke="#00f" stroke-width="1.5"/></g></g>'
            '<circle cx="9" cy="9" r="5" fill="rgb(1 2 3)"/>'
        )
    )
    assert [(each.name, each.stroke, each.fill, each.stroke_width, each.operation) for each in drawing.layers] == [
        ("Größe 38", "#FF0000", None, 1, None),
        ("Größe 38/darts", "#FF0000", None, 1, None),
        ("Cut lines", "#0000FF", None, 3, None),
        ("unnamed", None, "#010203", 0, None),
    ]


def test_loose_lines_join_even_with_another_colour_between_them(load):
    sides = ["M10 10H60", "M60 60V10.02", "M60 60H10", "M10 10V60"]
    body = "".join(
        f'<path d="{side}" stroke="red"/><path d="M80 {i}h9" stroke="blue"/>' for i, side in enumerate(sides)
    )
    text = svg(f'<g stroke-width="0.1">{body}</g>')
    assert load(text, colours="red")[0].layers[0].paths.closed.tolist() == [True]
    assert len(load(text, colours="red", join=0)[0].layers[0].paths) == 4


def test_the_remedy_for_an_outline_that_nearly_closes_works(load):
    text = svg('<path d="M10 10H60V60H10V10.4" fill="none" stroke="red"/>')
    assert "set `join: 0.404 mm`" in load(text)[1]
    drawing, warnings = load(text, join="0.404 mm")
    assert paths_of(drawing).closed.all()
    assert not warnings


def test_artwork_off_the_page_is_kept_with_a_warning_or_cropped(load):
    text = svg('<path d="M50 50H150" stroke="red"/>')
    drawing, warnings = load(text)
    assert (length_of(drawing), "`crop: true`" in warnings) == (pytest.approx(100), True)
    drawing, warnings = load(text, crop=True)
    assert (length_of(drawing), warnings) == (pytest.approx(50), "")


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        ("<flowRoot>a</flowRoot><flowRoot> </flowRoot>", "1 piece of live text was left out. Convert"),
        ('<image href="photo.png"/>', "1 linked image was left out"),
        ('<use href="other.svg#a"/><style>@import url(other.css);</style>', "2 references to other files"),
        ('<use href="#gone"/>', "1 reference to a missing part"),
        ('<path d="M5,5 Z" stroke="red"/><path d="M1 1ZM5 5h9M7 7" stroke="red"/>', "2 points with no length"),
        ('<g style="display:none"><circle r="4"/></g>', "1 hidden or unpainted object"),
        ("<spiral/>", "1 'spiral' object was left out"),
        ('<path d="M0 0h9" stroke="red" marker-end="url(#m)"/>', "1 arrowhead or marker"),
        ('<pattern id="p"/><circle r="4" fill="url(#p)"/>', "1 hidden or unpainted object"),
        ('<rect width="4" height="4" mask="url(#m)"/>', "1 mask, filter or blend mode was ignored"),
        ('<rect width="4" height="4" fill-opacity="50%"/>', "1 partly transparent shape was taken as solid"),
        ('<rect width="4" height="4" fill="blurple"/>', "1 unknown colour was taken as black"),
    ],
)
def test_what_is_left_out_is_counted(load, body, warning):
    assert warning in load(svg(SQUARE + body))[1]


def test_a_gradient_becomes_its_average_colour(load):
    gradients = '<linearGradient id="a"><stop stop-color="red"/><stop style="stop-color:#00f"/></linearGradient>'
    gradients += '<radialGradient id="b" href="#a"/>'
    drawing, warnings = load(svg(f'{gradients}<rect width="9" height="9" fill="url(#b)"/>'))
    assert drawing.layers[0].fill == "#800080"
    assert "1 gradient" in warnings


def test_illustrators_doctype_and_entities_load(load):
    drawing, warnings = load(
        f"""<?xml version="1.0" encoding="iso-8859-1"?>{ILLUSTRATOR}
        <!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [
            <!ENTITY ns_svg "http://www.w3.org/2000/svg"> <!ENTITY ns_ai "http://ns.adobe.com/AdobeIllustrator/10.0/">
            <!ENTITY st0 "fill:none;stroke:#FF0000;">]>
        <svg xmlns="&ns_svg;" xmlns:i="&ns_ai;" viewBox="0 0 144 144"><switch>
        <foreignObject requiredExtensions="&ns_ai;"><i:pgfRef/></foreignObject>
        <g i:extraneous="self"><g id="Cut">{'<rect width="72" height="72" style="&st0;"/>' * 3000}</g></g>
        </switch><i:pgf>private</i:pgf></svg>"""
    )
    assert size_of(drawing) == pytest.approx((25.4, 25.4))
    assert (drawing.layers[0].name, drawing.layers[0].stroke, warnings) == ("Cut", "#FF0000", "")


NAMED = svg(f'<g id="Größe">\n{SQUARE}</g>', before='<?xml version="1.0" encoding="UTF-8"?>\n')


@pytest.mark.parametrize(
    "data",
    [
        *(NAMED.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        NAMED.replace("UTF-8", "macroman").encode("macroman"),
        NAMED.replace("UTF-8", "windows-1252").encode(),
        f"\n\n{NAMED}".replace("\n", "\r\n").encode(),
        NAMED.replace(NAMESPACES, "").encode(),
        gzip.compress(NAMED.encode(), mtime=0),
    ],
    ids=range(9),
)
def test_files_as_people_save_them_read_alike(load, data):
    drawing, _ = load(data)
    assert (drawing.layers[0].name, size_of(drawing)) == ("Größe", pytest.approx((90, 90)))


def doubling(template, first, levels=40):
    return first + "".join(template.format(this=level + 1, last=level) for level in range(levels))


LAUGHS = doubling('<!ENTITY e{this} "&e{last};&e{last};">', '<!ENTITY e0 "ha">', 30)
CLONES = doubling('<g id="g{this}"><use href="#g{last}"/><use href="#g{last}"/></g>', f'<g id="g0">{SQUARE}</g>')
CHAIN = doubling('<use id="g{this}" href="#g{last}"/>', f'<g id="g0">{SQUARE}</g>', 1000)
CLIPPED = "".join(f'<circle r="9" transform="rotate({turn}.{{this}})" clip-path="url(#c{{last}})"/>' for turn in "123")
CLIPS = doubling(f'<clipPath id="c{{this}}">{CLIPPED}</clipPath>', f'<clipPath id="c0">{SQUARE}</clipPath>', 18)
BAD = {
    "cut short": svg(SQUARE)[:-20],
    "XML is damaged": svg("<g><path></g>"),
    "web page": "<!DOCTYPE html><html><body><br></body></html>",
    "XML that begins with <job>": "<job/>",
    "compressed file is damaged": gzip.compress(NAMED.encode())[:-30],
    "line 2: A shape is damaged: 'x' is not a command": svg(f'{SQUARE}\n<path d="M0 0x5"/>'),
    "a number is missing": svg('<path d="M0 0C1 1 2 2"/>'),
    "does not begin with M": svg('<path d="L5 5"/>'),
    "far too large": svg('<path d="M0 0H1e999"/>'),
    "kilometres away": svg(f'<g transform="scale(1e300) scale(1e300)">{SQUARE}</g>'),
    "'wide' cannot be read as a length": svg('<rect width="wide"/>'),
    "cannot be read as a transform": svg('<g transform="spin(3)"/>'),
    "cannot be read as a viewBox": svg(SQUARE, 'viewBox="0 0 0 0"'),
    "contains itself": svg('<g id="a"><use href="#b"/></g><use id="b" href="#a"/>'),
    "more than 1,000,000 elements": svg(CLONES),
    "nested more than 200 deep": svg("<g>" * 300 + "</g>" * 300),
    "more than 200 deep": svg("<g>" * 50_000 + "</g>" * 50_000),
    "200 deep": svg(CHAIN),
    "entities expand": svg("<title>&e30;</title>", before=f"<!DOCTYPE svg [{LAUGHS}]>"),
    "clipping path refers to itself": svg(
        '<clipPath id="c"><circle r="4" clip-path="url(#c)"/></clipPath><g clip-path="url(#c)"/>'
    ),
    "CSS selector": svg(f"<style>a {'g ' * 12}{{fill:red}}</style>" + "<g>" * 100 + "</g>" * 100),
    "more than 5,000,000 segments": svg(f'<path id="p" d="M0 0{"h1v1" * 5000}"/>' + '<use href="#p"/>' * 600),
    "clipping paths, markers or patterns multiply": svg(f'{CLIPS}<g clip-path="url(#c18)">{SQUARE}</g>'),
    "50,000 CSS rules": svg(f"<style>{'a{}' * 50_001}</style>"),
    "its CSS selectors": svg(f"<style>a{'~g' * 5}{{fill:red}}</style>" + "<g/>" * 200),
    "1,000,000 elements": svg("<g/>" * 3_000_000),
    "has more than 5,000,000 segments": svg(f'<path d="M0 0h{"1 " * 5_000_001}"/>'),
    "5,000,000 segments, which is the limit": svg("".join(f'<path d="M{x} 0h{"1 " * 3000}"/>' for x in range(2000))),
    "limit of 500 MB": svg(f'<path id="p" d="M0 0H1{" " * 500_000}"/>' + '<use href="#p"/>' * 1000),
    "as a viewBox": svg(SQUARE, 'viewBox="1e300 0 5 5"'),
    "nothing to cut": svg(""),
    "nothing to cut.*clipped away": svg(f'<clipPath id="c"/><g clip-path="url(#c)">{SQUARE}</g>'),
}


@pytest.mark.parametrize(("cause", "content"), BAD.items(), ids=BAD)
@pytest.mark.usefixtures("_little_memory")
def test_bad_files_are_refused_with_their_cause(load, cause, content):
    with pytest.raises(JobError, match=cause) as refusal:
        load(content)
    assert refusal.value.remedy
    assert "artwork.file" in str(refusal.value)


def test_nesting_up_to_the_limit_loads(load):
    assert size_of(load(svg('<g fill="red">' * 198 + SQUARE + "</g>" * 198))[0]) == pytest.approx((90, 90))


def test_groups_that_turn_about_their_own_centres_may_be_nested(load):
    group = '<g style="transform-box:fill-box;transform-origin:center;transform:rotate(90deg)">'
    assert load(svg(group * 41 + SQUARE + "</g>" * 41))[0].bounds == pytest.approx((0, 0, 90, 90), abs=1e-6)


def test_nothing_outside_the_file_is_read(load, tmp_path):
    (tmp_path / "part.xml").write_text(SQUARE)
    (tmp_path / "part.dtd").write_text(f"<!ENTITY part '{SQUARE}'>")
    for doctype in (
        f'[<!ENTITY part SYSTEM "{(tmp_path / "part.xml").as_uri()}">]',
        f'SYSTEM "{(tmp_path / "part.dtd").as_uri()}"',
    ):
        with pytest.raises(JobError, match="not defined in the file itself"):
            load(svg("&part;", before=f"<!DOCTYPE svg {doctype}>"))


@pytest.mark.parametrize("is_own", [False, True])
@pytest.mark.parametrize(
    "group",
    [
        'style="fill:none;stroke:red;font-size:3px"',
        'stroke="red" transform="rotate(9)" transform-box="fill-box"',
        'fill="none" stroke="red" stroke-dasharray="5 3" pathLength="20"',
        'fill="none" stroke="red"',
        'fill="blue" stroke="red" paint-order="stroke"',
        'fill="none" stroke="red" stroke-dasharray="5 3"',
        'fill="none" stroke="red" stroke-width="0"',
        'fill="none" stroke="red" marker-end="url(#dot)"',
        'fill="blue" opacity="0.5"',
        'fill="none"',
        'stroke="red" visibility="hidden"',
        'stroke="red" class="striped"',
    ],
)
def test_shapes_that_differ_only_in_their_course_are_read_as_any_others(load, group, is_own):
    head = '<style>.striped :nth-child(3) {stroke: blue}</style><marker id="dot"><path d="M0 0h2v2z"/></marker>'
    shapes = '<path d="M0 9h30v9z"/><polyline points="0,30 30,30"/><polygon points="0,40 9,50 30,40"/>'
    shapes += '<rect width="0"/><circle cy="70" r="1em"/><line x2="50%"/>'
    if is_own:
        group, shapes = "", shapes.replace("/>", f" {group}/>")

    def read(shapes):
        drawing, said = load(svg(f"{head}{SQUARE}<g {group}>{shapes}</g>"))
        return [
            (each.stroke, each.fill, each.stroke_width, each.paths.points.tolist()) for each in drawing.layers
        ], said

    assert read(shapes) == read(shapes.replace("/>", ' tabindex="0"/>'))
