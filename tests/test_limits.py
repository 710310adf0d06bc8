"""What is past a limit is refused before the slow work on it begins. `benchmarks/limits` has the times."""

from importlib import import_module

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import oversize as make
from benchmarks.limits import LIMITS, job_files
from benchmarks.limits.weaving import wif
from pipeline import runner
from pipeline.base.errors import FabricateError, JobError
from pipeline.base.files import decode
from pipeline.base.spreadsheet import read_spreadsheet
from pipeline.importers.source import Source
from pipeline.importers.svg import counting
from pipeline.importers.svg.path_data import parse_paths
from pipeline.importers.svg.reading import read_svg
from pipeline.job import load_job
from pipeline.shop.batch.run import run_batch

trace = import_module("pipeline.artwork.trace")
WALK, LOAD_DXF = "pipeline.importers.svg.walk.SvgWalk.visit", "ezdxf.document.Drawing.load"
NEVER_REACHED = {
    "job: values": "pipeline.job.reader._Loader",
    "svg: segments in one path": WALK,
    "svg: segments in one polyline": WALK,
    "svg: segments by clones": WALK,
    "svg: live text in one element": WALK,
    "svg: uses of markers": "pipeline.importers.svg.walk.parse_paths",
    "svg: crossings of a fill": "machines.laser.machine.Laser.plan",
    "dxf: segments in one polyline": LOAD_DXF,
    "dxf: live text": LOAD_DXF,
    "plot: segments, encoded": "pipeline.importers.hpgl.plotter.Plotter.follow",
    "stitch file: stitches": "pyembroidery.read_dst",
    "stitch file: colour blocks": "machines.embroidery.importer._layers",
    "list: rows of XLSX": "python_calamine.CalamineWorkbook",
    "list: cells of ODS": "python_calamine.CalamineWorkbook",
    "list: pieces together": "pipeline.shop.batch.together.job_for",
    "list: threads in a palette": "pipeline.runner.road.PlannedSheet",
    "order: segments on a roll": "pipeline.cutting.marker.lay_out",
    "list: columns": "pipeline.base.spreadsheet._row",
    "houndstooth: segments when traced": "pipeline.artwork.trace._walk_edges",
    "job: notes": "pipeline.job.load._layers",
    "sewing pattern: segments": "pipeline.importers.svg.walk.SvgWalk.shapes",
    "layers: segments of all": "pipeline.compose.layer.repeated",
    "list: threads in a table": "pipeline.importers.cones.typed_colour",
    "wif: crossings": "pipeline.importers.wif._Section",
    "embroidery: colour blocks": "machines.embroidery.sewing.sew",
    "embroidery: colour blocks, drawn": "machines.embroidery.machine.with_strokes_found",
    "embroidery: colour blocks of a PES 6": "machines.embroidery.sewing.sew",
}


def run(files, folder):
    for name, content in files.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    if "command" in files:
        return run_batch(folder / "job.yaml", folder / files["command"].split()[2], folder / "out", [], 1, str, True)
    return runner.plan(load_job(folder / "job.yaml"))


@pytest.mark.parametrize("name", NEVER_REACHED)
def test_just_past_a_limit_the_slow_work_never_begins(name, tmp_path, monkeypatch):
    limit = next(each for each in LIMITS if each.name == name)
    monkeypatch.setattr(NEVER_REACHED[name], None)
    with pytest.raises(FabricateError) as refusal:
        run(limit.input_of(limit.just_past), tmp_path)
    assert limit.is_named_in(str(refusal.value))


def test_a_late_thread_is_found_with_its_line(tmp_path):
    with pytest.raises(JobError, match=r"line 5: In \[THREADING\], thread 1,000,001 is past"):
        run(wif("1=1\n1000001=1\n"), tmp_path)


@pytest.mark.parametrize(
    "holder", ["defs", 'g display="none"', 'g style="display: none"', 'g visibility="hidden"', 'g class="off"']
)
def test_what_is_not_drawn_is_not_counted(holder, tmp_path, monkeypatch):
    monkeypatch.setattr(counting, "MAX_SEGMENTS", 10)
    unseen = f"<style>.off{{display:none}}</style><{holder}>{job_files.path(100)}</{holder.split()[0]}>"
    assert run(job_files.svg(unseen + job_files.BOX), tmp_path)


@pytest.fixture
def small_limits(monkeypatch):
    """Every SVG is large, and a drawing may have 100 segments, or as a sewing pattern 10 lines."""
    monkeypatch.setattr("pipeline.importers.svg.reading._LARGE_BYTES", 0)
    monkeypatch.setattr("pipeline.importers.svg.reading._LARGE_PATTERN_BYTES", 0)
    monkeypatch.setattr("pipeline.importers.svg.walk.MAX_PATTERN_LINES", 10)
    monkeypatch.setattr(counting, "MAX_SEGMENTS", 100)


@pytest.mark.parametrize(
    ("body", "own"),
    [(job_files.path(999), ""), (job_files.path(10) * 99, ""), (job_files.BOX * 99, "sewing: true")],
    ids=["one path", "many paths", "sewing"],
)
def test_a_large_svg_is_refused_by_its_start(body, own, tmp_path, monkeypatch, small_limits):
    monkeypatch.setattr("pipeline.importers.svg.reading.svg_text", None)
    with pytest.raises(JobError, match=r"more than [\d,]+ (segments|lines)"):
        run(job_files.svg(body, own), tmp_path)


def test_a_style_sheet_at_the_end_hides_the_start(tmp_path, small_limits):
    assert run(job_files.svg(f"{job_files.path(999)}{job_files.BOX}<style>path{{display:none}}</style>"), tmp_path)


@pytest.mark.parametrize("padding", range(0, 900, 37))
def test_wherever_the_start_of_a_sound_file_ends_it_is_read(padding, tmp_path, small_limits):
    piece = f'<g transform="scale(1)"><!-- a --><path {make.LINE} d="M0 0H200V150H0Z"/></g>'
    (tmp_path / "a.svg").write_text(make.svg(piece + " " * padding))
    assert read_svg(Source(tmp_path / "a.svg", sewing=True)).layers[0].paths.segment_count == 4


def test_a_wif_is_refused_before_its_cloth_is_woven(tmp_path, monkeypatch):
    monkeypatch.setattr("machines.jacquard.wif.MAX_SHAFT_PICKS", 1000)
    monkeypatch.setattr("machines.jacquard.cells.Cloth", None)
    with pytest.raises(FabricateError, match="As WIF"):
        run(job_files.job(job_files.CHECK, output=f"{job_files.LOOM}, formats: [wif]"), tmp_path)


def test_stitches_are_not_searched_for_a_sewing_pattern(tmp_path, monkeypatch):
    monkeypatch.setattr("pipeline.importers.sewing.reading.figures_in", None)
    assert run(job_files.imported("a.dst", make.dst(200), output=job_files.SEW), tmp_path)


def test_layers_share_one_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("pipeline.compose.composition.MAX_JOB_SEGMENTS", 600)
    with pytest.raises(JobError, match=r"layers.2: With this layer the job has 750 segments"):
        run(job_files.layers(*[f"{{pattern: {{{job_files.STARS}}}}}"] * 9), tmp_path)


def test_corners_are_counted_alike_in_any_bands(monkeypatch):
    cells = np.random.default_rng(0).integers(0, 3, (23, 7), np.uint8)
    whole = trace._count_corners(cells, 1)
    monkeypatch.setattr(trace, "_BAND_CELLS", 14)
    assert trace._count_corners(cells, 1) == whole


def test_an_ods_sheet_within_the_limit_is_read(tmp_path):
    (tmp_path / "a.ods").write_bytes(make.ods(3, 1))
    assert [row.cells for row in read_spreadsheet(tmp_path / "a.ods", "name").rows] == [{"Name": "a"}] * 3


STEPS = ("L1 2", "l1,2 3 4", "h1e-1", "C1 2 3 4 5 6", "q1 2-3.5.4", "a5 5 0 0 1 3 4", "a5 5 0 013 4", "M3 3 4 5", "Z")


@given(st.lists(st.sampled_from(STEPS), min_size=1, max_size=40), st.integers(1, 3))
def test_the_quick_count_of_segments_errs_low(steps, copies):
    data = "M0 0" + "".join(steps)
    exact = copies * parse_paths([data]).paths.segment_count
    tally = counting.PathTally(exact, copies * len(parse_paths([data]).paths))
    assert not tally.is_past_with(data, copies)
    assert not tally.is_past()
    plain = sum(step[0] in "LlhC" for step in steps)
    assert counting.has_more_segments([(data, copies)], copies * plain - 1)


def test_every_kind_of_line_end_becomes_one_newline():
    assert decode(b"a\r\r\nb\r\nc\r\rd\n\r\r\r\n", "file") == "a\nb\nc\n\nd\n\n"
