import struct
from dataclasses import replace
from functools import cache

import numpy as np
import pystitch
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyembroidery import EmbThreadPec

import pipeline
from machines.embroidery import formats
from machines.embroidery.stitches import CHANGE, JUMP, SEW, TRIM, Stitches
from pipeline.base.errors import MachineError
from tests.machines.embroidery.decoder import decode, pes_editor_sections
from tests.machines.embroidery.helpers import BLUE, GREEN, RED, area, disc, line, sew
from tests.support import SAMPLES, reference_file, reference_files

KINDS = [("dst", 1), ("pes", 1), ("pes", 6), ("jef", 1), ("exp", 1), ("vp3", 1)]
BOTH = pytest.mark.parametrize("kind", ["dst", "pes"])


@cache
def lopsided(**output):
    """Away from the origin, with no symmetry to hide a mirrored axis, and with trims both short and long."""
    layers = [
        area(shapely.box(200, 100, 212, 108)),
        line(217 + 100j, 230 + 101j, 230 + 140j, colour=RED),
        line(310 + 171.3j, 330.1 + 171.3j, colour=RED),
        area(disc(232, 144, 6), BLUE),
        line(228 + 145j, 236 + 145j, colour=RED, stroke_width=2),
    ]
    return sew(*layers, **output)


def read(path):
    """pystitch's needle points in tenths of a millimetre, and its pattern."""
    pattern = pystitch.read(str(path))
    x, y, commands = np.array(pattern.stitches).T
    return (x + 1j * y)[commands.astype(int) & pystitch.COMMAND_MASK == pystitch.STITCH], pattern


def tenths(stitches):
    return (stitches.points * 10).round()


@pytest.mark.parametrize("path", reference_files("embroidery"))
def test_the_strict_decoder_reads_vendor_files_as_pystitch_does(path):
    decoded = decode(path)
    points, pattern = read(path)
    assert np.array_equal(decoded.stitches, points)
    assert decoded.changes == pattern.count_color_changes() + pattern.count_stitch_commands(pystitch.STOP)


@pytest.mark.parametrize(("kind", "version"), KINDS)
def test_pystitch_reads_every_format_back_stitch_for_stitch(kind, version):
    sewn = lopsided(formats=kind, pes_version=version)
    points, pattern = read(sewn.write(kind))
    assert np.array_equal(points, tenths(sewn.stitches))
    assert pattern.count_color_changes() == 2


@pytest.mark.parametrize(("kind", "version"), KINDS[:3])
def test_the_file_holds_the_planned_stitches_centred_with_the_planned_trims(kind, version):
    sewn = lopsided(formats=kind, pes_version=version)
    decoded = decode(sewn.write(kind))
    assert np.array_equal(decoded.stitches, tenths(sewn.stitches))
    assert abs(decoded.stitches.real.min() + decoded.stitches.real.max()) <= 1
    assert abs(decoded.stitches.imag.min() + decoded.stitches.imag.max()) <= 1
    assert (decoded.trims, decoded.changes) == (sewn.plan.figures()["trims"], 2) == (2, 2)


@BOTH
def test_the_needle_jumps_to_each_run_and_sews_nothing_on_the_way(kind):
    decoded = decode(lopsided(formats=kind).write(kind))
    kinds, moves = np.array(decoded.kinds), np.diff(decoded.places, prepend=0)
    assert kinds[0] == "jump"
    assert (moves[1:][(kinds[1:] == "stitch") & (kinds[:-1] != "stitch")] == 0).all()
    assert np.abs(moves[kinds == "stitch"]).max() <= 32


@pytest.mark.parametrize("whose", ["ours", "Wilcom's"])
def test_the_dst_header_tells_the_truth(whose, tmp_path):
    path = tmp_path / "ours.dst" if whose == "ours" else reference_file("embroidery/scene-wilcom.DST")
    if whose == "ours":  # Off centre, so that up and down differ.
        stitches = lopsided().stitches
        formats.write_stitches(path, replace(stitches, points=stitches.points + 3 + 5j), "dst", formats.Header("ours"))
    decoded = decode(path)
    header, places = decoded.header, np.array(decoded.places).conj()
    assert (header["records"], header["changes"]) == (len(places) + 1, decoded.changes)
    assert (header["right"], header["left"]) == (places.real.max(), -places.real.min())
    assert (header["up"], header["down"]) == (places.imag.max(), -places.imag.min())
    assert complex(header["last_x"], header["last_y"]) == places[-1]
    assert header["up"] != header["down"]


@pytest.mark.parametrize("whose", ["ours", "random1-wilcom-v1.PES", "scene-brother-v6.pes"])
def test_the_pes_origin_field_leads_from_the_corner_to_the_start(whose):
    path = lopsided(formats="pes").write("pes") if whose == "ours" else reference_file(f"embroidery/{whose}")
    decoded = decode(path)
    x, y = decoded.stitches.real, decoded.stitches.imag
    assert decoded.header["origin"] == -complex(x.min(), y.min())
    assert decoded.header["size"] == complex(np.ptp(x), np.ptp(y))


@st.composite
def stitch_lists(draw):
    """Runs anywhere in a large hoop, with stitches up to the longest that a job can ask for."""
    steps = st.lists(st.builds(complex, *[st.integers(-120, 120)] * 2), min_size=1, max_size=5)
    starts = st.builds(complex, *[st.integers(-1400, 1400)] * 2)
    runs = draw(st.lists(st.tuples(starts, steps, st.sampled_from([TRIM, CHANGE])), min_size=1, max_size=6))
    points = np.concatenate([np.cumsum([start, *steps]) for start, steps, _ in runs]) / 10
    moves = np.concatenate([[move] + [SEW] * len(steps) for _, steps, move in runs]).astype(np.uint8)
    moves[0] = JUMP
    return Stitches(points, moves, ((RED, BLUE) * 3)[: 1 + np.count_nonzero(moves == CHANGE)]).centred()


@pytest.mark.parametrize(("kind", "version"), KINDS)
@given(stitches=stitch_lists())
def test_any_stitches_survive_the_file(kind, version, stitches, tmp_path):
    path = tmp_path / f"any.{kind}"
    formats.write_stitches(path, stitches, kind, formats.Header("any", version))
    assert np.array_equal(read(path)[0], tenths(stitches))
    if kind in ("dst", "pes"):
        decoded = decode(path)
        assert np.array_equal(decoded.stitches, tenths(stitches))
        assert (decoded.trims, decoded.changes + 1) == (stitches.trims, len(stitches.colours))


@pytest.mark.parametrize(("kind", "version"), KINDS[:3])
@pytest.mark.parametrize(
    ("name", "label"),
    [("Größe 42", "Grosse 42"), ("a very long name for a design", "a very long name"), ("千鳥", "QianNiao")],
)
def test_any_name_leaves_the_file_sound(kind, version, name, label):
    sewn = sew(line(0, 20, 20 + 9j), formats=kind, pes_version=version)
    decoded = decode(sewn.write(kind, name))
    assert decoded.header["label"] == label[: 16 if kind == "dst" else 8].strip()
    assert np.array_equal(decoded.stitches, tenths(sewn.stitches))


@given(st.text())
def test_a_label_is_always_printable_and_fits(name):
    label = formats.label(name, 16)
    assert 0 < len(label) <= 16
    assert label.isascii() and label.isprintable()


@BOTH
def test_the_longest_stitch_that_can_be_asked_for_stays_a_stitch(kind):
    sewn = sew(line(0, 120), formats=kind, stitch_length=12, material={"extends": "cotton", "longest-stitch": 12})
    decoded = decode(sewn.write(kind))
    assert (np.abs(np.diff(decoded.stitches)).max(), decoded.trims) == (120, 0)


def test_pes_is_version_1_unless_6_is_asked_for_which_holds_true_colours():
    assert decode(lopsided(formats="pes").write("pes")).header["version"] == 1
    path = lopsided(formats="pes", pes_version=6).write("pes")
    assert decode(path).header["version"] == 60
    assert [thread.hex_color().upper() for thread in read(path)[1].threadlist] == [RED, BLUE, RED]


@pytest.mark.parametrize(("kind", "version"), KINDS[1:4])
def test_the_report_names_the_chart_threads_that_were_written_and_no_two_colours_share_one(kind, version):
    reds = ["#ED171F", "#D8141C", "#7A1F2B"]
    sewn = sew(*(line(9j * n, 9 + 9j * n, colour=red) for n, red in enumerate(reds)), formats=kind, pes_version=version)
    path = sewn.write(kind)
    chart = EmbThreadPec.get_thread_set()
    threads = [chart[index] for index in decode(path).header["threads"]] if kind == "pes" else read(path)[1].threadlist
    written = [thread.hex_color().upper() for thread in threads]
    assert written == [block[f"{kind}_thread"] for block in sewn.plan.figures()["blocks"]]
    assert len(set(written)) == 3
    assert all(thread.get_red() > 1.5 * thread.get_green() for thread in threads)
    assert read(path)[1].count_stitch_commands(pystitch.STOP) == 0
    if version == 6:
        assert path.read_bytes().count(bytes([2, *decode(path).header["threads"], 32])) == 2


def test_two_layers_of_one_colour_make_one_block():
    decoded = decode(sew(area(disc(0, 0, 5)), line(20, 40, colour=RED), formats="pes").write("pes"))
    assert decoded.changes == 0


def test_a_run_too_long_for_the_pes_editor_is_split_there_but_not_for_the_machine(tmp_path):
    count = 66_000
    stitches = Stitches(np.arange(count) % 7 - 3 + 0j, np.append(JUMP, np.full(count - 1, SEW)), (GREEN,))
    formats.write_stitches(tmp_path / "long.pes", stitches, "pes", formats.Header("long"))
    assert sum(pes_editor_sections(tmp_path / "long.pes")[1:]) == count
    decoded = decode(tmp_path / "long.pes")
    assert (len(decoded.stitches), decoded.trims) == (count, 0)


@pytest.mark.parametrize(("width", "hoop"), [(40, 1), (200, 4)])
def test_a_jef_file_names_a_hoop_that_holds_it(width, hoop):
    assert struct.unpack_from("<i", sew(line(0, width), formats="jef").write("jef").read_bytes(), 32) == (hoop,)


@pytest.mark.parametrize(("kind", "cause"), [("pes", "more than 409 mm"), ("jef", "200 × 280")])
def test_a_design_too_large_for_a_format_is_refused(kind, cause):
    with pytest.raises(MachineError, match=cause):
        sew(line(0, 420j), formats=kind)


@pytest.mark.parametrize(("kind", "version"), KINDS)
def test_the_same_job_gives_the_same_bytes(kind, version):
    first, second = (make(formats=kind, pes_version=version) for make in (lopsided, lopsided.__wrapped__))
    assert first.write(kind).read_bytes() == second.write(kind).read_bytes()


@pytest.mark.parametrize(
    ("sample", "stitch", "colours"),
    [("fractal", "Running", 1), ("houndstooth", "Fill", 2), ("automaton", "Cross", 1), ("badge", "Satin", 3)],
)
def test_a_sample_is_sewn_as_its_sheet_says(sample, stitch, colours, tmp_path):
    (output,) = pipeline.run(SAMPLES / f"sew-{sample}.yaml", tmp_path)["outputs"]
    assert output["warnings"] == []
    assert f"<td>{stitch}</td>" in (tmp_path / "report.html").read_text("utf-8")
    for path in (tmp_path / name for name in output["files"] if name.endswith(("dst", "pes"))):
        decoded, figures = decode(path), output["figures"]
        assert (len(decoded.stitches), decoded.trims) == (figures["stitches"], figures["trims"])
        assert decoded.changes + 1 == colours
        assert np.array_equal(read(path)[0], decoded.stitches)
