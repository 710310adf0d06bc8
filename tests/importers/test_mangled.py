"""However a file is damaged, it either imports as sound artwork or is refused with a cause and a remedy."""

import io
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from pipeline.artwork import Drawing
from pipeline.base.errors import JobError
from tests.importers.helpers import dxf, imported, paths_of, svg
from tests.importers.test_garment import garment
from tests.importers.test_picture import saved
from tests.importers.test_svg_rendering import CASES

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

NUMBERS = [b"0", b"-1", b"1", b"2", b"7", b"999", b"1e-12", b"1e-300", b"1e9", b"1e300", b"1e999", b"99999999999"]
WORDS = [b"", b"nan", b"none", b"50%", b"#", b"url(#c)", b"(", b"\\U+D800", "é".encode(), b"\0", b"\xff"]
TOKENS = re.compile(rb"-?\d+\.?\d*|[A-Za-z_]+")

# Whole attributes and elements, or whole tags.
PARTS = {"svg": re.compile(rb' [\w-]+="[^"]*"|<[^<]*/>')} | dict.fromkeys(["dxf", "garment"], re.compile(rb".*\n.*\n"))


def cad_drawing(form):
    document, model = dxf()
    corners = [(0, 0), (10, 30), (40, 30), (50, 0), (70, 20)]
    document.layers.add("cut", color=1, linetype="DASHED").rgb = (1, 2, 3)
    block = document.blocks.new("part", (1, 2))
    block.add_lwpolyline([(0, 0, 0.5), (10, 0, 0), (10, 6, 0)], "xyb", dxfattribs={"layer": "cut"})
    block.add_arc((3, 3), 5, 10, 200, dxfattribs={"extrusion": (0, 0, -1)})
    model.add_blockref("part", (7, 1), {"xscale": 2, "rotation": 30}).grid((2, 2), (20, 20))
    model.add_spline(corners)
    model.add_rational_spline(corners, [1, 2, 1, 3, 1])
    model.add_ellipse((5, 5), (20, 10), 0.4, 1, 5)
    model.add_polyline2d(corners, close=True)
    model.add_solid(corners[:3])
    model.add_mtext("Front")
    hatch = model.add_hatch()
    hatch.paths.add_polyline_path(corners)
    edges = hatch.paths.add_edge_path()
    edges.add_arc((20, 20), 3, 0, 180)
    edges.add_line((17, 20), (23, 20))
    document.write(stream := io.BytesIO() if form == "bin" else io.StringIO(), fmt=form)
    return stream.getvalue() if form == "bin" else essentials(stream.getvalue())


def garment_pieces():
    document, block = garment(pieces=[("Front", "M", 100), ("Front", "L", 110)])
    for number in ("4", "81", "83", "13"):
        block.add_point((40, 0, 5), {"layer": number, "angle": 90, "thickness": 3})
    block.add_point((100, 30), {"layer": "4"})
    block.add_line((0, 0), (0, 60), {"layer": "6"})
    document.write(stream := io.StringIO())
    return essentials(stream.getvalue())


def essentials(text):
    """Without the sections and tables that hold no artwork, where most damage would otherwise fall."""
    text = re.sub(r"(?s)  0\nSECTION\n  2\n(HEADER|CLASSES|OBJECTS)\n.*?ENDSEC\n", "", text)
    return re.sub(r"(?s)  0\nTABLE\n  2\n(?!LAYER|LTYPE).*?ENDTAB\n", "", text).encode()


def pictures():
    pixels = np.random.default_rng(0).integers(0, 255, (6, 5, 3), np.uint8)
    image, exif = Image.fromarray(pixels), Image.Exif()
    exif[274] = 6
    deep = Image.fromarray(pixels[..., 0].astype(np.uint16) * 257)
    kinds = {"PNG": [image.convert("P"), deep], "JPEG": [image], "TIFF": [image.convert("CMYK"), deep], "BMP": [image]}
    return [saved(each, kind, dpi=(300, 300), exif=exif) for kind, images in kinds.items() for each in images]


FILES = {
    "svg": [svg(body).encode() for body in CASES.values()],
    "dxf": [cad_drawing("asc")],
    "garment": [garment_pieces()],
    "binary dxf": [cad_drawing("bin")],
    "picture": pictures(),
}


def mangled(kind, seed):
    """One of the files, with a few parts, numbers, words or bytes changed, or with a stretch lost or repeated."""
    random = np.random.default_rng(seed)

    def any_of(choices):
        return choices[random.integers(len(choices))]

    data = any_of(FILES[kind])
    for _ in range(random.integers(1, 4)):
        start = random.integers(len(data) + 1)
        stop, tokens, chance = start + random.integers(1, 40), list(TOKENS.finditer(data)), random.random()
        if kind in PARTS and chance < 0.25 and (parts := list(PARTS[kind].finditer(data))):
            (start, stop), patch = any_of(parts).span(), any_of([b"", any_of(parts)[0]])
        elif kind in PARTS and tokens and chance < 0.85:
            start, stop = any_of(tokens).span()
            patch = any_of(any_of([NUMBERS, NUMBERS, WORDS, [token[0] for token in tokens]]))
        elif chance < 0.9:
            stop, patch = start + 1, any_of([b"\0", b"\xff", random.bytes(1)])
        else:
            stop, patch = any_of([(stop, b""), (stop, 2 * data[start:stop]), (len(data), b"")])
        data = data[:start] + patch + data[stop:]
    return data


def assert_sound_or_refused(path, **keys):
    try:
        artwork, _ = imported(path, **keys)
    except JobError as refusal:
        assert refusal.remedy
        assert path.name in str(refusal) or refusal.key
        return
    assert np.isfinite(artwork.bounds).all()
    if isinstance(artwork, Drawing):
        assert np.isfinite(paths_of(artwork).points).all()


@pytest.mark.parametrize("kind", FILES)
def test_the_files_import_before_they_are_mangled(load, kind):
    assert all(load(data)[0].bounds.width > 0 for data in FILES[kind])


@pytest.mark.parametrize("kind", FILES)
@settings(max_examples=60)
@given(seed=st.integers(0, 2**32))
def test_no_mangled_file_ends_in_a_traceback(tmp_path, kind, seed):
    (path := tmp_path / "mangled.file").write_bytes(mangled(kind, seed))
    assert_sound_or_refused(path, **({"unfold": True} if kind == "garment" else {}))


def test_a_dxf_that_has_lost_its_model_space_is_called_damaged(load):
    with pytest.raises(JobError, match="damaged"):
        load(mangled("binary dxf", 1127))
