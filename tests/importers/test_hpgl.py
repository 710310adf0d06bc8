import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.artwork import ARC
from pipeline.base.errors import JobError
from tests.importers.helpers import area_of, length_of, paths_of, size_of
from tests.importers.test_mangled import assert_sound_or_refused


def encoded(*numbers):
    """As PE packs them, five bits to a character."""
    text = ""
    for number in numbers:
        rest = 2 * abs(number) + (number < 0)
        while rest >= 32:
            text, rest = text + chr(63 + rest % 32), rest // 32
        text += chr(95 + rest)
    return text


RECTANGLES = {
    "plain": "IN;SP1;PU0,0;PD4000,0,4000,2000,0,2000,0,0;PU;SP0;",
    "no pen": "IN;SP0;PU0,0;EA4000,2000;",
    "no IN": "PU0,0;PD4000,0,4000,2000,0,2000,0,0;",
    "line by line": "IN;\r\nSP1;\r\nPA0,0;\r\nPD;\r\nPA4000,0;\r\nPA4000,2000;\r\nPA0,2000;\r\nPA0,0;\r\nPU;\r\n\x1a",
    "relative": "IN;PU100,100;PR;PD4000,0,0,2000,-4000,0,0-2000;",
    "no semicolons": "INSP1PU0 0PD4000 0 4000 2000 0 2000 0 0PU",
    "small letters": "in;sp1;pu0,0;pd4000.0,0,4000,2000,0,2000,0,0;",
    "in a print job": "\x1b%-12345X@PJL ENTER LANGUAGE=HPGL2\r\n"
    '\x1bE\x1b%1BBP1,"a;b";IN;PA0,0;EA4000,2000;\x1b%0A\x1bE',
    "after a handshake": "\x1b.(;\x1b.I81;;17:\x1b.N;19:IN;VS32;PU9,9;ER4000,2000;",
    "scaled": "IN;IP0,0,4000,4000;SC0,100,0,100;PU0,0;PD100,0,100,50,0,50,0,0;",
    "scaled evenly": "IN;IP0,0,9000,4000;SC0,100,0,100,1;PU0,0;EA100,50;",
    "scaled by a factor": "IN;SC0,40,0,40,2;PU0,0;EA100,50;",
    "turned": "IN;RO90;PU0,0;EA2000,4000;",
    "polygon": "IN;PA0,0;PM0;PD4000,0,4000,2000,0,2000;PM2;EP;",
    "encoded": f"IN;PE7<={encoded(5, 5, 4000, 0, 0, 2000, -4000, 0, 0, -2000)};",
}


@pytest.mark.parametrize("text", RECTANGLES.values(), ids=RECTANGLES)
def test_every_way_to_plot_a_rectangle_gives_the_same(load, text):
    drawing, warnings = load(text)
    assert (*size_of(drawing), length_of(drawing)) == pytest.approx((100, 50, 300))
    assert (paths_of(drawing).closed.tolist(), warnings) == ([True], "")


@pytest.mark.parametrize(
    ("text", "box", "turns"),
    [
        ("PU400,400;CI400;", (0, -20, 20, 0), 1),
        ("PU400,0;PD;AA0,0,90;", (0, -10, 10, 0), 1 / 4),
        ("PU400,0;PD;AR-400,0,-270;", (-10, -10, 10, 10), 3 / 4),
        ("PU400,0;PD;AT0,-400,-400,0;", (-10, 0, 10, 10), 1 / 2),
        ("IP0,400,400,0;SC0,1,0,1;PU1,1;PD;AA0,1,90;", (0, 0, 10, 10), 1 / 4),
    ],
)
def test_arcs_stay_arcs(load, text, box, turns):
    drawing, _ = load("IN;" + text)
    assert set(paths_of(drawing).kinds) == {ARC}
    assert (*drawing.bounds, length_of(drawing)) == pytest.approx((*box, turns * 20 * math.pi), abs=1e-9)


def test_pens_are_colours_and_layers(load):
    drawing, _ = load("IN;PC3,1,2,3;SP1;CI99;SP2;CI199;SP3;CI299;SP5;CI399;")
    assert [layer.stroke for layer in drawing.layers] == ["#000000", "#FF0000", "#010203", "#0000FF"]
    assert drawing.layers[1].name == "pen 2"


def test_a_filled_polygon_keeps_its_hole(load):
    drawing, _ = load("IN;PA0,0;PM0;PD400,0,400,400,0,400;PM1;PU80,80;PD160,80,160,160,80,160;PM2;FP;")
    assert area_of(drawing.layers[0]) == pytest.approx(96)


def test_line_types_windows_and_pages(load):
    assert length_of(load("IN;LT2,10,1;PD4000,0;")[0]) == pytest.approx(50)
    assert length_of(load("IN;IW0,-9,400,9;PD4000,0;")[0]) == pytest.approx(10)
    assert length_of(load("IN;PD400,0;PU;PG;PU0,0;PD800,0;PG;", page=2)[0]) == pytest.approx(20)
    assert length_of(load("IN;PD1000,0;", dpi=1000)[0]) == pytest.approx(25.4)


def test_what_is_skipped_or_guessed_is_named(load):
    drawing, warnings = load("IN;SC0,100,0,100;PD50,0;DT*;LBPD9,9;front*XT;ZZ1,2;ZZ;PU9,9;PD;PU;SP0;CI9;")
    assert len(paths_of(drawing).kinds) == 1
    for words in ("1 label (LB)", "1 'XT' command", "2 'ZZ' commands", "set `width`", "1 point", "no pen"):
        assert words in warnings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("IN;\nPU0,0;\nPD400,0,400", "line 3.*PD has the wrong numbers"),
        ("IN;PD99999999999,0;", "out of range"),
        ("IN;PD9,9;LBno end", "label has no end"),
        ("IN;SC0,0,0,0;PD1,1;", "SC has the wrong"),
        ("IN;" + "PU;" * 1_000_001, "1,000,000 lines"),
    ],
    ids=lambda value: value[:20],
)
def test_a_damaged_plot_says_where(load, text, cause):
    with pytest.raises(JobError, match=cause):
        load(text)


NAMES = (
    "IN DF PU PD PD PD PA PR PE AA AR AT RT BZ BR CI EA ER RA RR EW WG "
    "PM EP FP SP PC PW WU FT UL LT IW RO PG SC IP LB DT SM"
)
numbers = st.one_of(st.integers(-3, 3), st.integers(-4000, 4000), st.sampled_from([360, 0.001, 2**31, "", "-", "1e9"]))
commands = st.builds(
    lambda name, given: name + ",".join(map(str, given)), st.sampled_from(NAMES.split()), st.lists(numbers, max_size=6)
)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=150)
@given(st.lists(st.one_of(commands, commands, commands, st.text(max_size=3)), max_size=5))
def test_any_plot_is_read_or_refused(tmp_path, parts):
    (path := tmp_path / "any.plt").write_text(";".join(["IN", "PD99,99", *parts, "PD0,400"]), "utf-8")
    assert_sound_or_refused(path)
