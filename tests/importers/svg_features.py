"""A drawing for each feature of SVG, on a page of 100 × 100. More are in test_svg_rendering.py."""

import base64
import io

from PIL import Image, ImageDraw

BEND = "M15 80L40 20L55 70L85 30"
WAVE = "M10 60C25 5 45 5 50 50S80 95 90 40"
BOX = 'x="20" y="25" width="60" height="45"'


def line(attributes="", data=BEND, width=8):
    return f'<path d="{data}" fill="none" stroke="navy" stroke-width="{width}" {attributes}/>'


def box(attributes=""):
    return f"<rect {BOX} {attributes}/>"


def marked(marker="", where="start mid end", data=BEND, inside='<path d="M0 0L6 3 0 6z" fill="red"/>', size=6):
    uses = " ".join(f'marker-{place}="url(#m)"' for place in where.split())
    return f'<marker id="m" markerWidth="{size}" markerHeight="{size}" {marker}>{inside}</marker>{line(uses, data, 2)}'


def patterned(pattern, inside='<rect width="6" height="6" fill="red"/><circle cx="10" cy="9" r="4"/>', shape=None):
    return f'<pattern id="p" {pattern}>{inside}</pattern>' + (shape or box('fill="url(#p)"'))


def text(content="Hill road", attributes='x="8" y="50"', before=""):
    return f'{before}<g font-family="Roboto" font-size="16"><text {attributes}>{content}</text></g>'


def along(attributes="", outer="", words="Round and round"):
    path = '<defs><path id="c" d="M10 75C10 10 90 10 90 75"/></defs>'
    return text(f'<textPath href="#c" {attributes}>{words}</textPath>', f'font-size="11" {outer}', path)


def picture(kind="PNG", mode="RGB"):
    image = Image.new(mode, (240, 120), "white" if mode == "RGB" else 0)
    ImageDraw.Draw(image).rectangle((0, 0, 111, 63), "red")
    ImageDraw.Draw(image).circle((176, 70), 44, "navy")
    image.save(stream := io.BytesIO(), kind, quality=92)
    return f'href="data:image/{kind.lower()};base64,{base64.b64encode(stream.getvalue()).decode()}"'


def image(attributes=BOX, **kind):
    return f'<circle cx="6" cy="6" r="4"/><image {attributes} {picture(**kind)}/>'


def clipped(inside, shape=None, attributes=""):
    return f'<clipPath id="c" {attributes}>{inside}</clipPath><g clip-path="url(#c)">{shape or box()}</g>'


TILE = 'width="16" height="14" patternUnits="userSpaceOnUse"'
DISC = '<circle cx="50" cy="50" r="24"/>'
STOPS = '<stop stop-color="red"/><stop offset="1" stop-color="blue"/>'

MATCHING = {
    **{f"{cap} caps": line(f'stroke-linecap="{cap}"') for cap in ("butt", "round", "square")},
    **{
        f"{join} joins": line(f'stroke-linejoin="{join}" stroke-miterlimit="2"')
        for join in ("round", "bevel", "miter-clip")
    },
    **{f"mitre limit {limit}": line(f'stroke-miterlimit="{limit}"') for limit in (1, 2.5, 10)},
    "stroke on curves": line('stroke-linecap="square"', WAVE, 12),
    "stroke wider than its bend": line("", "M45 45h8v8h-8z", 30),
    "stroke that turns back": line('stroke-linejoin="round"', "M20 50H80H40", 12),
    "closed stroke": box('fill="gold" stroke="navy" stroke-width="10"'),
    "stroke under skew": line('transform="translate(10 20) skewX(25) scale(.7 .5)" stroke-linecap="round"', width=14),
    "stroke under uneven scale": '<circle r="9" transform="matrix(4 0 0 1 50 50)" '
    'fill="none" stroke="red" stroke-width="5"/>',
    "stroke in a mirror": line('transform="matrix(-1 0 .3 .6 90 20)"'),
    "stroke widths with units": line("", "M9 20H90", "1em") + line("", "M9 60H90", "6%"),
    "strokes that meet": line("", "M20 20H70") + line("", "M70 20V80"),
    "stroke under a clip": clipped(DISC, line("", "M10 20L90 70", 16)),
    "stroke inside its own shape": clipped(
        DISC, '<circle cx="50" cy="50" r="24" fill="none" stroke="red" stroke-width="14"/>'
    ),
    "stroke first": box('fill="gold" stroke="navy" stroke-width="12" paint-order="stroke"'),
    "dashes": line('stroke-dasharray="12 5"', width=4),
    "dashes of odd count": line('stroke-dasharray="9,4,3"', WAVE, 4),
    **{
        f"dashes from {by}": line(f'stroke-dasharray="12 5" stroke-dashoffset="{by}"', WAVE, 4)
        for by in ("7", "-20", "3%")
    },
    "dots": line('stroke-dasharray="0 10" stroke-linecap="round"', BEND, 6),
    "dashes with square caps": line('stroke-dasharray="5 12" stroke-linecap="square"', width=5),
    "dashes on several paths": line('stroke-dasharray="13 6"', "M10 20H85M10 50H85", 5),
    "dashes under skew": line('stroke-dasharray="12 8" transform="scale(1 .4) skewX(9)"'),
    "dashes below zero": line('stroke-dasharray="12 -5"'),
    "markers": marked('refX="3" refY="3"'),
    "markers that follow the line": marked('orient="auto" refY="3"'),
    "markers on curves": marked('orient="auto" refY="3"', data=WAVE),
    "markers on a closed path": marked('orient="auto" refY="3"', "mid end", "M20 25H75V75z"),
    "markers reversed": marked('orient="auto-start-reverse" refY="3"', "start end", "M25 30L75 70"),
    "markers at an angle": marked('orient="0.3turn" markerUnits="userSpaceOnUse"', size=9),
    "markers with a viewBox": marked('viewBox="-2 0 12 6" refX="3" refY="3"'),
    "markers cut to their box": marked(inside='<circle r="4"/>'),
    "markers that overflow": marked('overflow="visible"', inside='<circle r="3"/>'),
    "markers in their own style": marked('fill="green"', inside='<rect width="4" height="4"/>'),
    "markers in the line's colour": marked(inside='<rect width="4" height="4" fill="context-stroke"/>'),
    "markers by shorthand": '<marker id="m"><rect width="3" height="3"/></marker>'
    + line('style="marker:url(#m)"', width=3),
    "markers within themselves": marked(inside='<path d="M0 0L6 3 0 6z" marker-start="url(#m)"/>'),
    "pattern": patterned(TILE),
    "pattern moved and turned": patterned(f'{TILE} x="3" y="5" patternTransform="rotate(30) scale(1.2 .9)"'),
    "pattern by its shape's box": patterned('width="25%" height=".34" x=".1"'),
    "pattern drawn in its shape's box": patterned(
        'width=".25" height=".5" patternContentUnits="objectBoundingBox"', '<rect width=".15" height=".3"/>'
    ),
    "pattern with a viewBox": patterned(f'{TILE} viewBox="0 0 20 10"'),
    "pattern from a template": f'<pattern id="t" {TILE}>{DISC}<circle r="9"/></pattern>'
    + patterned('href="#t" width="20"', ""),
    "pattern of lines": patterned(TILE, '<path d="M-4 -2L20 16" stroke="navy" stroke-width="4"/>'),
    "pattern in a pattern": f'<pattern id="q" {TILE}><rect width="8" height="14"/></pattern>'
    + patterned(
        'width="32" height="28" patternUnits="userSpaceOnUse"', '<rect width="30" height="16" fill="url(#q)"/>'
    ),
    "pattern on a stroke": patterned(
        TILE, shape='<circle cx="50" cy="50" r="28" fill="gold" stroke="url(#p)" stroke-width="18"/>'
    ),
    "pattern under a stroke": patterned(TILE, shape=box('fill="url(#p)" stroke="navy" stroke-width="4"')),
    "picture": image(),
    "picture as jpeg": image(kind="JPEG"),
    "picture stretched": image(f'{BOX} preserveAspectRatio="none"'),
    "picture sliced": image(f'{BOX} preserveAspectRatio="xMaxYMid slice"'),
    "picture with one side": image('x="10" y="30" width="80"'),
    "picture turned": image(f'{BOX} transform="rotate(25 50 50)"'),
    "picture over a shape": '<circle cx="50" cy="50" r="40" fill="green"/>' + image(),
    "clear picture over a shape": '<circle cx="50" cy="50" r="40" fill="green"/>' + image(mode="RGBA"),
    "picture under a clip": clipped(DISC, f"<image {BOX} {picture()}/>"),
    "picture alone": f"<image {BOX} {picture()}/>",
    "text": text("AVATAR office", 'x="2" y="50" font-size="13"'),
    **{f"text anchored at its {at}": text("Hill", f'x="50" y="50" text-anchor="{at}"') for at in ("middle", "end")},
    "text in spans": text(
        'Hi<tspan fill="red" font-weight="bold">ll</tspan> <tspan font-size="22" font-style="italic">top</tspan>'
    ),
    "text in lines": text(
        '<tspan x="50" y="30">One</tspan><tspan x="50" dy="1.3em">and two</tspan>', 'text-anchor="middle"'
    ),
    "text placed by the letter": text("HELP", 'x="10 35 60" y="30 50 70"'),
    "text nudged by the letter": text("HELP", 'x="10" y="50" dx="0 8 8" dy="0 -9 18"'),
    "text turned by the letter": text("HELP", 'x="15" y="50" rotate="0 30 -40"'),
    "text spaced": text("A b cd", 'x="50" y="50" letter-spacing="3" word-spacing="9" text-anchor="middle"'),
    "text with loose spaces": text("\n  a   <tspan> b </tspan>\n c  "),
    "text with kept spaces": text("  a   b", 'x="8" y="50" xml:space="preserve"'),
    "text with accents": text("Åse Жук é"),
    "text spread to a length": text("HELP", 'x="10" y="50" textLength="80"'),
    "text stretched to a length": text("HELP", 'x="10" y="50" textLength="80" lengthAdjust="spacingAndGlyphs"'),
    "text raised": text('H<tspan baseline-shift="6">2</tspan>O<tspan baseline-shift="-30%">4</tspan>'),
    "text raised by name": text('H<tspan baseline-shift="sub">2</tspan>O<tspan baseline-shift="super">4</tspan>'),
    **{
        f"text by its {name} line": text(attributes=f'x="8" y="50" dominant-baseline="{name}"')
        for name in ("middle", "central", "hanging", "text-before-edge", "text-after-edge")
    },
    **{
        f"text with {name}": text(attributes=f'x="8" y="50" text-decoration="{name}"')
        for name in ("underline", "line-through")
    },
    "text stroked": text("Ho", 'x="9" y="70" font-size="60" fill="gold" stroke="navy" stroke-width="2"'),
    "text transformed": text(attributes='transform="translate(20 20) rotate(40) skewX(-20)"'),
    "text by shorthand": text(attributes='x="8" y="50" style="font: italic bold 18px Roboto"'),
    "text by size name": text("Hill", 'x="8" y="50" font-size="larger"'),
    "text quoted": text('<tref href="#q"/>', before='<defs><text id="q">Hill</text></defs>'),
    "text as a clip": clipped('<text x="15" y="68" font-family="Roboto" font-size="55">Ho</text>'),
    "text with a pattern": patterned(TILE, shape=text("Ho", 'x="9" y="70" font-size="60" fill="url(#p)"')),
    "text on a path": along(),
    "text centred on a path": along('startOffset="50%"', 'text-anchor="middle"'),
    "text above a path": along('startOffset="12"', words='Round <tspan dy="-6">about</tspan>'),
    "switch with a comment": f'<switch><!-- a --><g systemLanguage="de">{DISC}</g>{box()}</switch>',
    "switch on features": f'<switch><g requiredFeatures="http://example.org/x">{DISC}</g>{box()}</switch>',
    "clip with a group in it": clipped(f'{DISC}<g><rect width="90" height="40"/></g>'),
    "clip rule from above": '<g clip-rule="evenodd">' + clipped('<path d="M0 0H99V99H0zM40 40h20v20H40z"/>') + "</g>",
    "clip on a moved clone": f'<clipPath id="c">{DISC}</clipPath><defs><rect id="b" {BOX}/></defs>'
    '<use href="#b" x="12" clip-path="url(#c)"/>',
    "clone in its user's colours": f'<defs><rect id="b" {BOX} fill="context-stroke"/></defs>'
    '<use href="#b" stroke="red" stroke-width="2"/>',
    "radius below zero": box('rx="-5" ry="18"'),
    "ellipse with one radius": '<ellipse cx="50" cy="50" ry="25"/>',
    "stop in currentColor": '<linearGradient id="g" color="red"><stop stop-color="currentColor"/></linearGradient>'
    + box('fill="url(#g)"'),
    "fallback to the current colour": box('color="red" fill="url(#gone) currentColor"'),
    "link": f'<a href="https://example.org" fill="red">{box()}</a>',
    "animation": f'<rect {BOX}><animate attributeName="x" to="0" dur="1s"/></rect>',
}

NOTICED = {
    "linear gradient": (f'<linearGradient id="g">{STOPS}</linearGradient>' + box('fill="url(#g)"'), "gradient"),
    "radial gradient": (f'<radialGradient id="g">{STOPS}</radialGradient>' + box('stroke="url(#g)"'), "gradient"),
    "fading gradient": (
        '<linearGradient id="g"><stop/><stop offset="1" stop-opacity="0"/></linearGradient>' + box('fill="url(#g)"'),
        "gradient",
    ),
    "opacity": (f'<g opacity=".5">{box()}</g>', "partly transparent"),
    "faint picture": (image(f'{BOX} opacity=".4"'), "partly transparent"),
    "mask": (f'<mask id="m">{DISC}</mask>' + box('mask="url(#m)"'), "mask"),
    "filter": (box('filter="blur(3px)"'), "filter"),
    "blend mode": (box('style="mix-blend-mode:screen"'), "blend mode"),
    "clip by a CSS shape": (box('style="clip-path:circle(30%)"'), "mask"),
    "dashed outline": (box('stroke="red" stroke-dasharray="4"'), "closed outline with dashes"),
    "stroke of no width": (box('stroke="red" stroke-width="0"'), "stroke of no width"),
    "dot": (box() + line('stroke-linecap="round"', "M9 9z"), "point with no length"),
    "stroke whose middle is clipped away": (box() + clipped(DISC, line("", "M0 22H99", 16)), "clipped away"),
    "another language": (box() + '<circle r="9" systemLanguage="de"/>', "hidden"),
    "drawing as a picture": (
        box() + '<image width="9" height="9" href="data:image/svg+xml,%3Csvg/%3E"/>',
        "picture that cannot be read",
    ),
    "linked picture": (box() + '<image width="9" height="9" href="photo.png"/>', "linked image"),
    "missing font": (
        text(attributes='y="50" font-family="Gill Nowhere"'),
        "'Gill Nowhere', which this computer lacks, was set in Roboto",
    ),
    "missing letter": (text("a\U0010fffdb"), "letters that Roboto lacks"),
    "upright text": (text(attributes='x="50" writing-mode="tb"'), "writing-mode"),
    "small capitals": (text(attributes='y="50" font-variant="small-caps"'), "font-variant"),
    "no kerning": (text(attributes='y="50" style="font-kerning:none"'), "font-kerning"),
    "narrow font": (text(attributes='y="50" font-stretch="condensed"'), "font-stretch"),
    "text too long for its path": (along('startOffset="80%"'), "past the end of their path"),
    "web page": (box() + "<foreignObject>Hello</foreignObject>", "live text"),
    "off the page": ('<circle r="30"/>', "off the page"),
}
