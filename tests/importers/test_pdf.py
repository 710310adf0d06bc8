"""PDF and Illustrator files: written by hand and by ReportLab, and compared with what PDFium shows."""

import io
import zlib
from pathlib import Path

import font_roboto
import numpy as np
import pypdfium2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw
from reportlab.lib.colors import CMYKColorSep
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from pipeline.artwork import CUBIC, Bounds, Picture
from pipeline.base.errors import JobError
from tests.importers.helpers import imported, length_of, paths_of, pixels_unlike, size_of
from tests.importers.test_mangled import assert_sound_or_refused
from tests.support import reference_file

POINT = 25.4 / 72
FLAG = "10 10 m 90 10 l 10 50 l h f "


def stream(content, entries=""):
    content = content.encode("latin-1") if isinstance(content, str) else content
    return f"<< {entries} /Length {len(content)} >>\nstream\n".encode() + content + b"\nendstream"


def pdf(content, resources="", *objects, page="", catalogue="", filters=""):
    """One page of 100 × 100 points. The objects given are numbered from 5."""
    parts = [
        f"<< /Type /Catalog /Pages 2 0 R {catalogue} >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 /MediaBox [0 0 100 100] >>",
        f"<< /Type /Page /Parent 2 0 R /Resources << {resources} >> /Contents 4 0 R {page} >>",
        stream(content, filters),
        *objects,
    ]
    data, table = b"%PDF-1.6\n", f"xref\n0 {len(parts) + 1}\n0000000000 65535 f \n"
    for number, part in enumerate(parts, 1):
        table += f"{len(data):010} 00000 n \n"
        data += b"%d 0 obj\n%b\nendobj\n" % (number, part.encode() if isinstance(part, str) else part)
    return data + f"{table}trailer\n<< /Size {len(parts) + 1} /Root 1 0 R >>\nstartxref\n{len(data)}\n%%EOF\n".encode()


def form(content, entries=""):
    return stream(content, f"/Subtype /Form /BBox [0 0 60 60] {entries}")


def written(draw, **options):
    page = Canvas(saved := io.BytesIO(), (100, 100), **options)
    draw(page)
    page.save()
    return saved.getvalue()


def lettered(page):
    pdfmetrics.registerFont(TTFont("Roboto", Path(font_roboto.font_directory) / "Roboto-Bold.ttf"))
    page.setFont("Roboto", 20)
    page.drawString(5, 60, "Жук ﬁné")
    page.rotate(15)
    page.drawCentredString(55, 10, "Hill 42", charSpace=2)


def pictured(page):
    image = Image.new("RGBA", (200, 100))
    ImageDraw.Draw(image).ellipse((10, 10, 120, 70), "red")
    page.rect(10, 10, 50, 50, 0, 1)
    page.drawImage(ImageReader(image), 20, 20, 70, 50, mask="auto")


HELVETICA = "/Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica-Bold >> >>"
TILE = "/PatternType 1 /TilingType 1 /BBox [0 0 10 10] /XStep 15 /YStep 12 /Resources << >>"
RINGS = "10 10 80 80 re 30 30 40 40 re"
SHOWN = {
    "curves": pdf("1 0 0 rg 10 10 m 10 90 50 90 50 50 c 90 90 90 30 v 70 5 40 20 y f"),
    "non-zero": pdf(f"{RINGS} f"),
    "even-odd": pdf(f"{RINGS} f*"),
    "tight spacing": pdf("q .5 0 0 .5 9 9 cm%note\n20 20 m\r150 20 l 20 +150. l\th f Q[]0 d/Span<</A(b\\)c)>>BDC EMC"),
    "drawing on after a close": pdf("4 w 10 10 m 50 10 l 50 50 l h 10 90 l S"),
    "caps and joins": pdf("9 w 2 J 2 j 15 15 m 50 80 l 85 15 l S 0 J 0 j 2 M 35 10 m 50 45 l 65 10 l S"),
    "dashes": pdf("4 w [12 6] 3 d 10 20 m 40 95 60 95 90 20 c S"),
    "stroke under skew": pdf("1 0 .5 .4 0 20 cm 0 1 0 rg 10 w 10 10 25 100 re B"),
    "settings by name": pdf("/G gs 20 20 m 80 70 l S", "/ExtGState << /G << /LW 12 /LC 1 /D [[20 18] 0] >> >>"),
    "even-odd clip": pdf(f"q {RINGS} W* n {FLAG} Q 80 80 9 9 re f"),
    "forms": pdf(
        "0 0 1 rg /A Do .5 0 0 .5 60 60 cm /A Do",
        "/XObject << /A 5 0 R /B 6 0 R >>",
        form("/B Do", "/Matrix [1 .2 0 1 3 0]"),
        form(FLAG),
    ),
    "process inks": pdf(f"1 .3 0 .1 k {FLAG} 0 0 0 1 K 5 w 10 80 m 90 80 l S"),
    "indexed colour": pdf(f"/C cs 1 sc {FLAG}", "/ColorSpace << /C [/Indexed /DeviceRGB 1 <000000 20C040>] >>"),
    **{
        f"turned by {degrees}": pdf(FLAG, page=f"/Rotate {degrees} /CropBox [95 70 5 2]")
        for degrees in (0, 90, 180, -90)
    },
    "pattern": pdf(
        f"/Pattern cs /P scn {RINGS} f*",
        "/Pattern << /P 5 0 R >>",
        stream("1 0 0 rg 0 0 8 20 re f", f"{TILE} /PaintType 1"),
    ),
    "uncoloured pattern": pdf(
        "/C cs 0 0 1 /P scn 10 10 80 80 re f",
        "/Pattern << /P 5 0 R >> /ColorSpace << /C [/Pattern /DeviceRGB] >>",
        stream("0 0 8 8 re f", f"{TILE} /PaintType 2"),
    ),
    "text": pdf(
        "BT /F 16 Tf 18 TL 5 75 Td [(H) -400 (ill)] TJ 2 Tc 9 Tw (a b) ' 60 Tz 5 Ts T* (\\101<) Tj ET", HELVETICA
    ),
    "stroked text": pdf("BT /F 1 Tf 60 0 0 60 9 20 Tm 1 Tr 2 w (Ho) Tj ET", HELVETICA),
    "text as a clip": pdf("BT /F 60 Tf 9 20 Td 7 Tr (Ho) Tj ET 0 0 99 45 re f", HELVETICA),
    "drawn letters": pdf(
        "1 0 0 rg BT /F 30 Tf 9 20 Td (aa) Tj ET",
        "/Font << /F << /Type /Font /Subtype /Type3 /FontMatrix [.01 0 0 .01 0 0] /FontBBox [0 0 99 99] /FirstChar 97 "
        "/LastChar 97 /Widths [120] /Encoding << /Differences [97 /a] >> /CharProcs << /a 5 0 R >> >> >>",
        stream(f"120 0 0 0 99 99 d1 {FLAG}"),
    ),
    "embedded font": written(lettered),
    "picture": written(pictured),
    "inline picture": pdf(
        f"{FLAG} 40 0 0 40 50 50 cm BI /W 40 /H 2 /BPC 8 /CS /G ID " + "\0" * 60 + "\xff" * 20 + " EI"
    ),
    "locked only against changes": written(
        lettered, encrypt=StandardEncryption("", "owner", canModify=0, strength=128)
    ),
}


def unlike_pdfium(data, artwork, longest=200):
    with pypdfium2.PdfDocument(data) as document:
        width, height = document[0].get_size()
        theirs = np.asarray(document[0].render(longest / max(width, height)).to_pil().convert("RGB"))
    return pixels_unlike(theirs, artwork, Bounds(0, 0, width * POINT, height * POINT))


@pytest.mark.parametrize("data", SHOWN.values(), ids=SHOWN)
def test_a_page_looks_as_a_viewer_shows_it(load, data):
    artwork, warnings = load(data)
    assert unlike_pdfium(data, artwork) <= 6
    assert not warnings


def test_a_real_pattern_has_its_size_and_its_text():
    drawing, warnings = imported(reference_file("garments/sewing_bivy.pdf"))
    assert size_of(drawing) == pytest.approx((20_200, 19_700), abs=10)
    assert ("partly transparent" in warnings, "text" in warnings) == (True, False)
    assert CUBIC in paths_of(drawing).kinds


def test_the_size_follows_the_user_unit(load):
    assert size_of(load(pdf(FLAG, page="/UserUnit 10"))[0]) == pytest.approx((800 * POINT, 400 * POINT))


def layered(content):
    groups = ["<< /Type /OCG /Name (Front) >>", "<< /Type /OCG /Name <FEFF0047007200F600DF0065> >>"]
    catalogue = "/OCProperties << /OCGs [5 0 R 6 0 R] /D << /OFF [6 0 R] >> >>"
    return pdf(content, "/Properties << /A 5 0 R /B 6 0 R >>", *groups, catalogue=catalogue)


def test_layers_keep_their_names_and_a_hidden_one_must_be_asked_for(load):
    data = layered("/OC /A BDC 10 10 20 20 re S EMC /OC /B BDC 10 10 50 50 re S EMC")
    drawing, warnings = load(data)
    (layer,) = drawing.layers
    assert (layer.name, layer.path_names, "name it in `layers`" in warnings) == ("Front", ("Front",), True)
    drawing, warnings = load(data, layers="größe")
    assert (length_of(drawing), warnings) == (pytest.approx(200 * POINT), "")


def test_a_spot_colour_says_what_to_cut(load):
    def draw(page):
        page.line(20, 20, 40, 40)
        for name, inset in (("CutContour", 5), ("Crease", 15)):
            page.setStrokeColor(CMYKColorSep(1, 1, 0, 0, spotName=name))
            page.rect(inset, inset, 60, 60)

    drawing, warnings = load(data := written(draw))
    assert [layer.operation for layer in drawing.layers] == ["score", "cut", "score"]
    assert [layer.name for layer in drawing.layers[1:]] == ["CutContour", "Crease"]
    assert "name their colour in `colours`" in warnings
    assert load(data, colours={"black": "cut"})[0].layers[0].operation == "cut"


def test_a_sewing_pattern_gives_named_pieces_and_no_lettering(load):
    def draw(page):
        page.setPageSize((2000, 2000))
        page.setFont("Helvetica", 60)
        for left, name in ((100, "Front"), (1000, "Back")):
            page.rect(left, 100, 800, 1500)
            page.drawCentredString(left + 400, 900, name)
            page.drawCentredString(left + 400, 800, "cut 2")

    drawing, _ = load(written(draw), sewing=True)
    assert sorted(piece.name.lower() for piece in drawing.pieces) == ["back", "front"]
    assert not any(layer.fill for layer in drawing.layers)


def test_page_chooses(load):
    def draw(page):
        for side in (20, 50):
            page.rect(10, 10, side, side)
            page.showPage()

    data = written(draw)
    assert "`page: 2`" in load(data)[1]
    drawing, warnings = load(data, page=2)
    assert (length_of(drawing), warnings) == (pytest.approx(200 * POINT), "")
    with pytest.raises(JobError, match="has 2 pages"):
        load(data, page=3)


def test_a_scan_is_a_picture(load):
    Image.linear_gradient("L").save(saved := io.BytesIO(), "PDF", resolution=128)
    picture, warnings = load(saved.getvalue())
    assert (type(picture), size_of(picture), warnings) == (Picture, pytest.approx((50.8, 50.8)), "")
    assert unlike_pdfium(saved.getvalue(), picture) == 0


SHADING = (
    "<< /ShadingType 2 /ColorSpace /DeviceRGB /Coords [0 0 100 0] /Function "
    "<< /FunctionType 2 /Domain [0 1] /N 1 /C0 [1 0 0] /C1 [0 0 1] >> >>"
)
NOTICED = {
    "1 gradient": pdf("40 10 20 20 re W n /S sh", f"/Shading << /S {SHADING} >>"),
    "gradient was": pdf(f"/Pattern cs /P scn {FLAG}", f"/Pattern << /P << /PatternType 2 /Shading {SHADING} >> >>"),
    "partly transparent": pdf(f"/G gs {FLAG}", "/ExtGState << /G << /ca .5 >> >>"),
    "blend mode": pdf(f"/G gs {FLAG}", "/ExtGState << /G << /BM /Multiply >> >>"),
    "passes the edge": pdf("50 50 90 20 re S"),
    "missing part": pdf(f"{FLAG} /Gone Do"),
    "'zz' command": pdf(f"{FLAG} zz"),
    "1 comment": pdf(FLAG, page="/Annots [<< /Subtype /Ink >> << /Subtype /Link >>]"),
    "font 'Nowhere'": pdf("BT /F 16 Tf 9 9 Td (a) Tj ET", HELVETICA.replace("Helvetica-Bold", "Nowhere")),
}


@pytest.mark.parametrize(("words", "data"), NOTICED.items(), ids=NOTICED)
def test_what_is_not_made_as_drawn_is_named(load, words, data):
    assert words in load(data)[1]


def multiplying(levels):
    forms = [form("/A Do " * 10, f"/Resources << /XObject << /A {6 + level} 0 R >> >>") for level in range(levels)]
    return pdf("/A Do", "/XObject << /A 5 0 R >>", *forms, form(FLAG))


def packed(content, times):
    packer = zlib.compressobj(1)
    return pdf(
        b"".join([*(packer.compress(content) for _ in range(times)), packer.flush()]), filters="/Filter /FlateDecode"
    )


HUGE = "/Subtype /Image /Width 90000 /Height 90000 /BitsPerComponent 1 /ColorSpace /DeviceGray"
REFUSED = {
    "password": lambda: written(pictured, encrypt="secret"),
    "cut short": lambda: pdf(FLAG)[:300],
    "damaged.*save it again": lambda: b"%PDF-1.5\nnothing\n%%EOF",
    "damaged .part of the page": lambda: pdf(zlib.compress(FLAG.encode() * 99)[:-9], filters="/Filter /FlateDecode"),
    "too few numbers": lambda: pdf("10 10 m 50 l S"),
    "no PDF in it.*Create PDF Compatible": lambda: pdf(
        "BT /F 9 Tf (File that was saved without PDF Content.) Tj ET", HELVETICA
    ),
    "contains itself": lambda: pdf("/A Do", "/XObject << /A 5 0 R >>", form("/A Do")),
    "1,000,000 shapes": lambda: multiplying(12),
    "5,000,000": lambda: pdf("/A Do " * 600, "/XObject << /A 5 0 R >>", form("1 2 l " * 9000)),
    "50 deep": lambda: multiplying(60),
    "70 MB": lambda: packed(b" " * 10**6, 72),
    "120,000,000 pixels": lambda: pdf("/A Do", "/XObject << /A 5 0 R >>", stream("x", HUGE)),
}


@pytest.mark.parametrize(("cause", "make"), REFUSED.items(), ids=REFUSED)
@pytest.mark.usefixtures("_little_memory")
def test_a_file_that_cannot_be_read_says_why(load, cause, make):
    with pytest.raises(JobError, match=f"artwork.file.*{cause}"):
        load(make())


@given(
    st.sampled_from(list(SHOWN.values())[:-3]),
    st.floats(0.2, 0.75),
    st.sampled_from([b"", b"0", b"-9", b"/", b"[", b" 1e9 ", b" R "]),
)
def test_no_mangled_file_ends_in_a_traceback(tmp_path, data, share, patch):
    at = int(share * len(data))
    (path := tmp_path / "mangled.file").write_bytes(data[:at] + patch + data[at + max(len(patch), 1) :])
    assert_sound_or_refused(path)
