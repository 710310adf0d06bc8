"""Each way into fabricate takes the formats that customers send."""

import json
from pathlib import Path

import pytest

from pipeline.studio.folder import Folder
from tests.importers.test_hpgl import RECTANGLES
from tests.importers.test_pdf import pdf
from tests.support import fabricate, job

TAG = pdf("2.834646 0 0 2.834646 0 0 cm .1 w 1 0 0 RG 10 10 100 50 re S", page="/MediaBox [0 0 400 200]")
FILES = {"tag.pdf": TAG, "tag.ai": TAG, "tag.plt": RECTANGLES["plain"].encode()}


@pytest.mark.parametrize("name", FILES)
def test_inspect_and_the_studio_take_it(tmp_path, name):
    kept = Folder(tmp_path).add_artwork(name, FILES[name])
    assert kept.endswith(name)
    assert fabricate("inspect", kept, "--out", "seen").exit_code == 0
    assert json.loads(Path("seen/report.json").read_text("utf-8"))["size_mm"] == [100, 50]


def test_a_batch_takes_them_all():
    for name, data in FILES.items():
        Path(name).write_bytes(data)
    Path("job.yaml").write_text(json.dumps(job({"type": "import", "file": "tag.pdf"}, "image")))
    Path("rows.csv").write_text("\n".join(["name,pattern.file", *(f"{name[4:]},{name}" for name in FILES)]))
    result = fabricate("batch", "job.yaml", "rows.csv", "--out", "made", "--workers", "1")
    assert result.exit_code == 0, result.stderr
    assert len(list(Path("made").glob("*/report.json"))) == 3
