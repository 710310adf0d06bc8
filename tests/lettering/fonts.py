"""A small font of our own, so that no test depends on what the computer has installed."""

from fontTools.feaLib.builder import addOpenTypeFeaturesFromString
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen

# Each glyph is rectangles: left, bottom, right, top. Most are told by their height.
GLYPHS = {
    ".notdef": [(0, 0, 500, 700)],
    "space": [],
    "H": [(0, 0, 100, 700), (400, 0, 500, 700), (0, 300, 500, 400)],
    "Q": [],
    "one": [(0, 0, 500, 610)],
    "two": [(0, 0, 500, 620)],
    "alef": [(0, 0, 500, 100)],
    "bet": [(0, 0, 500, 200)],
    "beh": [(0, 0, 500, 300)],
    "beh.init": [(-20, 0, 500, 310)],
    "beh.fina": [(0, 0, 620, 320)],
}
CHARACTERS = {" ": "space", "H": "H", "Q": "Q", "1": "one", "2": "two", "א": "alef", "ב": "bet", "ب": "beh"}
JOINING = """languagesystem arab dflt;
feature init { sub beh by beh.init; } init;
feature fina { sub beh by beh.fina; } fina;"""


def write_font(path, flavor=None):
    builder, strings = FontBuilder(1000, isTTF=False), {}
    for name, boxes in GLYPHS.items():
        pen = T2CharStringPen(600, None)
        for left, bottom, right, top in boxes:
            pen.moveTo((left, bottom))
            for corner in ((right, bottom), (right, top), (left, top)):
                pen.lineTo(corner)
            pen.closePath()
        strings[name] = pen.getCharString()
    builder.setupGlyphOrder(list(GLYPHS))
    builder.setupCharacterMap({ord(character): name for character, name in CHARACTERS.items()})
    builder.setupCFF("Blocks-Regular", {}, strings, {})
    builder.setupHorizontalMetrics(dict.fromkeys(GLYPHS, (600, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Test Blocks", "styleName": "Regular", "fullName": "Test Blocks Regular"})
    builder.setupOS2(usWeightClass=400, sCapHeight=123)
    builder.setupPost()
    addOpenTypeFeaturesFromString(builder.font, JOINING)
    builder.font.flavor = flavor
    builder.save(path)
    return str(path)
