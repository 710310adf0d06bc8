import unicodedata
from pathlib import Path

import font_roboto
import numpy as np
import pytest
import shapely
from fontTools.pens.areaPen import AreaPen
from fontTools.pens.boundsPen import BoundsPen
from fontTools.ttLib import TTFont
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import names
from pipeline.artwork import CUBIC, Affine, Paths
from pipeline.geometry import areas, curves
from pipeline.lettering import Setting, catalogue, default_font, find_font, open_font, set_text, shape_line, uniting
from pipeline.lettering.bidi import levels_of, visual_order
from tests.lettering.fonts import write_font


@pytest.fixture
def blocks():
    return open_font(Path(write_font("blocks.otf")).resolve())


def width(line, font):
    return sum(glyph.advance for glyph in shape_line(line, font))


@pytest.mark.parametrize("letter", "BSg8&éЖ")
def test_outlines_are_those_that_another_library_reads(letter):
    file = TTFont(font_roboto.Roboto)
    glyphs, em = file.getGlyphSet(), file["head"].unitsPerEm
    area, box = AreaPen(glyphs), BoundsPen(glyphs)
    for pen in (area, box):
        glyphs[file.getBestCmap()[ord(letter)]].draw(pen)
    (glyph,) = shape_line(letter, default_font())
    left, bottom, right, top = np.array(box.bounds) / em
    assert curves.signed_areas(glyph.form.paths).sum() == pytest.approx(abs(area.value) / em**2)
    assert glyph.form.box == pytest.approx((left, -top, right, -bottom))


def test_kerning_ligatures_and_accents():
    font = default_font()
    assert width("AV", font) < width("A", font) + width("V", font) - 0.02
    assert [glyph.cluster for glyph in shape_line("fit", font)] == [0, 2]
    assert len(shape_line("fit", font, spacing=0.1)) == 3
    assert shape_line("e\u0301", font)[0].form is shape_line("é", font)[0].form


@pytest.mark.parametrize(
    ("typed", "seen"),
    [
        ("ab אב cd", "ab בא cd"),
        ("אב 12.5% גד", "דג 12.5% בא"),
        ("אב cd 12!", "!cd 12 בא"),
        ("ab (אב) 12", "ab (בא) 12"),
        ("אב (cd) e", "e )cd( בא"),
        ("بت 12-34", "34-12 تب"),
    ],
)
def test_mixed_directions_are_put_in_the_order_seen(typed, seen):
    assert "".join(typed[index] for index in visual_order(levels_of(typed))) == seen


def test_right_to_left_words_join_and_come_in_reading_order(blocks):
    assert [round(glyph.form.box.height * 1000) for glyph in shape_line("אב 12", blocks)] == [610, 620, 0, 200, 100]
    assert [round(glyph.form.box.height * 1000) for glyph in shape_line("بب", blocks)] == [320, 310]
    assert len(set_text("بب", blocks, Setting(7, spacing=3)).paths) == 1
    first, second = areas.path_boxes(set_text("אב", blocks, Setting(7)).paths)
    assert first[0] > second[0]


def test_a_letter_drawn_in_overlapping_parts_is_one_outline_of_the_measured_height(blocks):
    paths, box = set_text("H", blocks, Setting(7))
    assert (len(paths), box.height, curves.signed_areas(paths)[0]) == pytest.approx((1, 7, 17))


def test_a_letter_that_a_font_lists_but_leaves_blank_is_lacking(blocks):
    assert blocks.lacks("HQ\u200d Z\n\u00ad") == "QZ"


@given(st.text("ABORWafgkoty8&çé", min_size=2, max_size=6), st.floats(-4, 0))
def test_letters_that_overlap_are_united_and_keep_their_curves(text, spacing):
    font, em = default_font(700), 10 / default_font(700).cap_height
    paths, box = set_text(text, font, Setting(10, spacing=spacing))
    glyphs = shape_line(text, font, spacing / em)
    apart = Paths.concatenate(curves.transform(g.form.paths, Affine.scale(em) @ Affine.move(g.at)) for g in glyphs)
    assert paths.closed.all()
    assert curves.signed_areas(paths).sum() == pytest.approx(areas.region(apart, tolerance=1e-3).area, rel=2e-3)
    assert paths.segment_count < 2 * apart.segment_count
    assert (paths.kinds == CUBIC).any() or not (apart.kinds == CUBIC).any()
    assert box == pytest.approx(curves.bounds(paths), abs=0.01)


@pytest.mark.parametrize(("text", "spacing"), [("Beasüño", 0), ("Øyffitti", 0), ("Quirrack", -0.8), ("minimum", -3)])
def test_a_word_spliced_from_its_pairs_is_the_word_united_whole(text, spacing, monkeypatch):
    font = open_font(Path(names.SCRIPT))
    with monkeypatch.context() as patch:
        patch.setattr(uniting, "spliced", lambda *_: None)
        whole = set_text(text, font, Setting(10, spacing=spacing)).paths
    uniting._word.cache_clear()
    if not spacing:  # Then no pair reaches as far as the next, and all that is needed is known by now.
        monkeypatch.setattr(uniting, "_union", None)
    spliced = set_text(text, font, Setting(10, spacing=spacing)).paths
    assert spliced.closed.all()
    assert sorted(curves.signed_areas(spliced)) == pytest.approx(sorted(curves.signed_areas(whole)), abs=1e-4)
    assert (areas.region(spliced) ^ areas.region(whole)).area < 1e-4


def test_the_single_line_font_draws_european_and_vietnamese_letters_each_in_its_own_way():
    font = find_font("Single Line")
    letters = "éèêëñõůšďľťģķçąęőğșịếơưÉÅÖÇĄßæœøØłŁđðþıİ€£"
    assert not font.lacks(letters + unicodedata.normalize("NFD", letters))
    drawn = {set_text(letter, font, Setting(10)).paths.points.round(6).tobytes() for letter in letters + "eaoudltS"}
    assert len(drawn) == len(letters) + 8
    assert font.lacks("AЖ中") == "Ж中"
    assert shapely.length(areas.line_strings(set_text("I", font, Setting(10)).paths)).sum() == pytest.approx(10)


def test_fonts_are_found_by_family_style_or_full_name_and_as_soon_as_installed(monkeypatch, tmp_path):
    assert find_font("roboto", 700, True).name == "Roboto Bold Italic"
    assert find_font("Roboto Medium").name == "Roboto Medium"
    assert find_font("Roboto-Bold", italic=True).name == "Roboto Bold Italic"
    monkeypatch.setattr(catalogue, "font_folders", lambda: [tmp_path / "Schriften für alle"])
    assert find_font("test blocks") is None
    (tmp_path / "Schriften für alle").mkdir()
    write_font(tmp_path / "Schriften für alle" / "BLOCKS.OTF")
    (tmp_path / "Schriften für alle" / "broken.ttf").write_bytes(b"\0\1\0\0 not a font")
    assert find_font("test blocks").name == "Test Blocks Regular"
