import json
from functools import cache
from pathlib import Path

import numpy as np
import pyembroidery
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from machines.embroidery import Embroidery
from machines.embroidery.reading import read_stitches
from pipeline.base.errors import FabricateError, JobError
from pipeline.context import Context
from pipeline.job import load_job
from tests.machines.embroidery.decoder import decode
from tests.machines.embroidery.helpers import RED, line, sew
from tests.support import fabricate, job, reference_file, reference_files

KINDS = pytest.mark.parametrize(("kind", "version"), [("dst", 1), ("pes", 1), ("pes", 6)])


@cache
def made(kind, version):
    layers = line(0, 30, 30 + 20j), line(60 + 9j, 71.1 + 9j), line(40j, 9 + 40j, colour=RED)
    sewn = sew(*layers, formats=kind, pes_version=version)
    return sewn.stitches, sewn.write(kind, "Größe 42").read_bytes()


def saved(data, name="design.bin"):
    Path(name).write_bytes(data)
    return Path(name)


def warnings_of(path):
    context = Context()
    Embroidery.describe(path, context)
    return " ".join(context.warnings)


@KINDS
def test_our_own_file_is_read_as_it_was_planned(kind, version):
    stitches, data = made(kind, version)
    file = read_stitches(saved(data))
    assert file.stitches.points == pytest.approx(stitches.points, abs=0.11)
    assert np.array_equal(file.stitches.moves, stitches.moves)
    assert (file.format, file.has_colours) == (f"PES version {version}" if kind == "pes" else "DST", kind == "pes")
    assert file.label.startswith("Grosse 4")
    assert not warnings_of(saved(data))


@pytest.mark.parametrize("path", reference_files("embroidery"))
def test_a_vendor_file_is_inspected_on_a_machine_as_the_strict_decoder_reads_it(path):
    result = fabricate("inspect", path, "--machine", "brother-pr600", "--json", "--out", "seen")
    report, decoded = json.loads(result.stdout), decode(path)
    figures = report["outputs"][0]["figures"]
    assert (figures["stitches"], figures["trims"]) == (len(decoded.stitches), decoded.trims)
    assert figures["colour_changes"] == decoded.changes
    assert report["size_mm"] == pytest.approx([np.ptp(decoded.stitches.real) / 10, np.ptp(decoded.stitches.imag) / 10])


def test_thread_left_by_single_jumps_is_shown():
    pixels = np.array(Embroidery.describe(reference_file("embroidery/spiralbox-me.dst"), Context()).preview.draw())
    assert (pixels.min(axis=2) < 150).mean() > 0.1


def test_no_colours_are_invented_for_a_dst_and_a_format_that_the_machine_lacks_is_named():
    def seen(kind, machine):
        fabricate("inspect", saved(made(kind, 1)[1]), "--machine", machine, "--out", "seen")
        return Path("seen/report.html").read_text("utf-8")

    sheet = seen("dst", "brother-pr600")
    assert "Unknown" in sheet
    assert "Brother chart" not in sheet
    assert "may not take a PES file" in seen("pes", "tajima-300")


def test_another_stitch_format_is_told_which_ones_can_be_read():
    result = fabricate("inspect", saved(b"Not stitches at all. " * 9, "design.jef"))
    assert result.exit_code == 2
    assert "not a DST, PES, JEF, EXP or VP3 file" in " ".join(result.stderr.split())


def test_an_off_centre_dst_is_named_but_a_pes_that_only_starts_off_centre_is_not():
    assert "from the centre of the hoop" in warnings_of(reference_file("embroidery/scene-wilcom.DST"))
    assert "centre" not in warnings_of(reference_file("embroidery/scene-brother-v6.pes"))


def test_a_pes_without_its_origin_field_and_with_long_stitches_is_named():
    pattern = pyembroidery.EmbPattern()
    pattern.add_block([(-200, -100), (200, -100), (200, 100)], "red")
    pyembroidery.write_pes(pattern, "plain.pes")
    warnings = warnings_of(Path("plain.pes"))
    assert "displaced" in warnings
    assert "2 stitches are longer than 12.7 mm" in warnings
    assert read_stitches(Path("plain.pes")).stitches.bounds.centre == 0


@KINDS
def test_a_file_cut_short_anywhere_in_its_stitches_is_refused(kind, version):
    stitches, data = made(kind, version)
    for length in range(0, len(data), 7):
        try:
            assert len(read_stitches(saved(data[:length])).stitches) == len(stitches)
        except JobError as error:
            assert error.file and error.remedy


@pytest.mark.parametrize(("colour", "has_colours"), [(b"#00FF00", True), (b"#12", False)])
def test_colours_in_an_extended_dst_header_are_used_if_they_can_be_read(colour, has_colours):
    data = made("dst", 1)[1]
    header = data[: data.index(b"\x1a")] + b"TC:%s,green,1\r" % colour
    assert read_stitches(saved(header.ljust(512) + data[512:])).has_colours == has_colours


def test_the_command_names_a_damaged_file():
    result = fabricate("inspect", saved(made("pes", 1)[1][:900], "Größe 42.pes"), "--machine", "brother-se400")
    assert result.exit_code == 2
    assert "Größe 42.pes: The file is damaged." in result.stderr


@KINDS
@settings(max_examples=60)
@given(damage=st.lists(st.tuples(st.floats(0, 0.999), st.binary(min_size=1, max_size=4)), min_size=1, max_size=8))
def test_a_mangled_file_is_read_or_refused_in_words(kind, version, damage):
    data = bytearray(made(kind, version)[1])
    for share, junk in damage:
        at = int(share * len(data))
        data[at : at + len(junk)] = junk
    machine = load_job(job("pied-de-poule", "brother-pr600")).outputs[0].machine
    try:
        plan = machine.read(saved(data), Context())
    except FabricateError as error:
        assert error.remedy
    else:
        assert plan.figures()["stitches"] == len(plan.stitches) > 0
        assert len(plan.tables()[0].rows) >= len(plan.stitches.colours)
