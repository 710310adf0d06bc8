"""The `import` pattern as a job uses it."""

import json

import pytest
from PIL import Image

from pipeline.base.errors import JobError
from tests.importers.helpers import imported, svg
from tests.support import SAMPLES, fabricate, job

LAYERED = svg(
    '<g inkscape:groupmode="layer" inkscape:label="Edge">'
    '<rect x="10" y="10" width="80" height="80" fill="gold" stroke="red"/></g>'
    '<g inkscape:groupmode="layer" inkscape:label="Fold lines"><path d="M20 30H70" stroke="green"/>'
    '<g inkscape:groupmode="layer" inkscape:label="darts"><path d="M20 50H70" stroke="red"/></g></g>'
)


def parts(drawing):
    return [(each.name, each.fill, each.stroke, each.operation) for each in drawing.layers]


def test_a_list_keeps_only_what_it_names_and_leaves_it_in_register(load):
    drawing, _ = load(LAYERED, layers=["fold-lines"])
    assert [each.name for each in drawing.layers] == ["Fold lines", "Fold lines/darts"]
    assert drawing.bounds == pytest.approx((20, 30, 70, 50))
    assert len(load(LAYERED, layers="DARTS")[0].layers) == 1


def test_a_mapping_gives_operations_and_leaves_the_rest(load):
    drawing, _ = load(LAYERED, layers={"Fold lines": "Score", "darts": "skip"})
    assert parts(drawing) == [("Edge", "#FFD700", "#FF0000", None), ("Fold lines", None, "#008000", "score")]


def test_a_fill_and_its_stroke_go_by_their_own_colours(load):
    drawing, _ = load(LAYERED, colors={"gold": "engrave", "#f00": "cut"}, layers={"darts": "score"}, others="skip")
    assert parts(drawing) == [
        ("Edge", "#FFD700", None, "engrave"),
        ("Edge", None, "#FF0000", "cut"),
        ("Fold lines/darts", None, "#FF0000", "cut"),
    ]


def test_pieces_are_chosen_by_name():
    drawing, _ = imported(SAMPLES / "artwork" / "bodice.dxf", pieces="Back", layers=["outline", 4])
    assert [(each.piece.name, each.name) for each in drawing.layers] == [("back", "outline"), ("back", "notches")]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"layers": "Egde"}, "layers: The file has no layer 'Egde'. It has: 'Edge', 'Fold lines'"),
        ({"colours": "blue"}, "no colour '#0000FF'. It has: '#008000'"),
        ({"pieces": "front"}, "no garment pieces"),
        ({"layers": "Edge", "colours": "green"}, "Nothing in 'artwork.file' is left"),
        ({"size": "M"}, "size: This does not apply to SVG"),
    ],
)
def test_a_choice_that_cannot_be_met_says_what_there_is(load, keys, message):
    with pytest.raises(JobError, match=message):
        load(LAYERED, **keys)


def test_a_picture_has_no_layers(tmp_path):
    Image.new("L", (4, 4)).save(tmp_path / "a.png")
    with pytest.raises(JobError, match="no parts to choose"):
        imported(tmp_path / "a.png", layers="a")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"%!PS-Adobe-3.0 EPSF-3.0", "EPS or old Illustrator file.*save it again as PDF"),
        (b"AC1032\0\0\0", "DWG file.*Save it as DXF"),
        (b"PK\x03\x04...", "ZIP"),
        (b"Dear customer,", "not a file that can be imported"),
    ],
)
def test_a_wrong_kind_of_file_is_named(load, content, cause):
    with pytest.raises(JobError, match=f"artwork.file.*{cause}"):
        load(content)


def estimate(tmp_path, text, **keys):
    (tmp_path / "art.svg").write_text(text)
    (tmp_path / "job.yaml").write_text(json.dumps(job({"type": "import", "file": "art.svg", **keys})))
    return fabricate("estimate", tmp_path / "job.yaml")


def test_only_white_fills_give_a_remedy_that_works(tmp_path):
    text = svg('<circle cx="50" cy="50" r="20" fill="white"/>')
    result = estimate(tmp_path, text)
    assert result.exit_code in (2, 3)
    assert '{"#FFFFFF": cut}' in " ".join(result.stderr.split())
    assert estimate(tmp_path, text, colours={"#FFFFFF": "cut"}).exit_code == 0


def test_only_flowed_text_gives_a_remedy(tmp_path):
    result = estimate(tmp_path, svg("<flowRoot>Hello</flowRoot>"))
    assert result.exit_code == 2
    assert "outlines" in result.stderr


@pytest.mark.parametrize(
    "keys",
    [{"layers": {"Edge": "burn"}}, {"colours": ["nope"]}, {"units": "ell"}, {"layers": []}, {"encoding": "runes"}],
)
def test_a_bad_option_is_a_fault_in_the_job(tmp_path, keys):
    result = estimate(tmp_path, LAYERED, **keys)
    assert result.exit_code == 2
    assert next(iter(keys)) in result.stderr
