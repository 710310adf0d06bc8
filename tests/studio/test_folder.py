from pathlib import Path

import pytest

from pipeline.base.errors import JobError
from pipeline.studio.changes import Change
from pipeline.studio.folder import Conflict, Folder, Outside
from pipeline.studio.messages import OwnValues
from pipeline.studio.setting_up import SettingUp
from tests.support import SAMPLES

PICTURE = (SAMPLES / "artwork" / "rotation-fan.png").read_bytes()


@pytest.fixture
def own(tmp_path):
    (tmp_path / "jobs").mkdir()
    (tmp_path / "jobs" / "a.yaml").write_text("outputs: [image]\n")
    return Folder(tmp_path / "jobs")


def link(path, target):
    try:
        path.symlink_to(target)
    except OSError:
        pytest.skip("this account cannot make links")


@pytest.mark.parametrize(
    ("encoding", "line_end", "saved_as"),
    [
        ("utf-8", "\n", "utf-8"),
        ("cp1252", "\r\n", "cp1252"),
        ("utf-8-sig", "\r\n", "utf-8-sig"),
        ("utf-16", "\r\n", "utf-8-sig"),
    ],
)
def test_saving_keeps_line_ends_and_encoding(own, encoding, line_end, saved_as):
    (own.path / "a.yaml").write_bytes(f"# café{line_end}a: 1{line_end}".encode(encoding))
    opened = own.read("a.yaml")
    saved = own.save("a.yaml", opened.text.replace("1", "2"), opened.revision)
    assert (own.path / "a.yaml").read_bytes() == f"# café{line_end}a: 2{line_end}".encode(saved_as)
    assert saved == own.read("a.yaml")
    assert [path.name for path in own.path.iterdir()] == ["a.yaml"]


def test_a_change_made_elsewhere_is_never_overwritten(own):
    opened = own.read("a.yaml")
    (own.path / "a.yaml").write_text("theirs")
    for revision in (opened.revision, None):
        with pytest.raises(Conflict):
            own.save("a.yaml", "mine", revision)
    assert [own.save_copy("a.yaml", text).name for text in ("mine", "more")] == ["a-copy.yaml", "a-copy-2.yaml"]
    assert [own.read(name).text for name in ("a.yaml", "a-copy.yaml")] == ["theirs", "mine"]


def test_a_deleted_job_can_be_saved_again(own):
    opened = own.read("a.yaml")
    (own.path / "a.yaml").unlink()
    assert own.revision("a.yaml") is None
    assert own.save(*opened) == opened


@pytest.mark.parametrize("name", ["../b.yaml", "..\\b.yaml", "C:b.yaml", "sub/b.yaml", "notes.txt", "", "a\0.yaml"])
def test_only_jobs_in_the_folder_can_be_named(own, name):
    with pytest.raises(Outside):
        own.save(name, "text", None)


def test_links_do_not_lead_out(own, tmp_path):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    link(own.path / "artwork", elsewhere)
    link(own.path / "b.yaml", elsewhere / "b.yaml")
    for attempt in (
        lambda: own.add_artwork("tile.png", PICTURE),
        lambda: own.take_sample("rotation-print"),
        lambda: own.save("b.yaml", "text", None),
    ):
        with pytest.raises(Outside):
            attempt()
    assert not list(elsewhere.iterdir())


def test_artwork_is_named_by_its_content_and_replaces_nothing(own):
    drawing = (SAMPLES / "artwork" / "logo.svg").read_bytes()
    given = [("tile.png", PICTURE), ("tile.png", PICTURE), ("tile.png", PICTURE + b"\0"), ("../run.bat", drawing)]
    names = [own.add_artwork(*file) for file in given]
    assert names == ["artwork/tile.png", "artwork/tile.png", "artwork/tile-2.png", "artwork/run.svg"]
    assert (own.path / names[0]).read_bytes() == PICTURE


def test_a_file_that_is_not_artwork_is_refused_by_its_own_name_and_not_kept(own):
    with pytest.raises(JobError, match=r"^plan\.eps: This is a PostScript"):
        own.add_artwork("plan.eps", b"%!PS-Adobe")
    assert [path.name for path in own.path.iterdir()] == ["a.yaml"]


def test_profiles_and_broken_files_are_not_listed_as_jobs(own):
    Path(own.path, "laser.yaml").write_text("extends: trotec-speedy-300")
    Path(own.path, "broken.yaml").write_text("a: [")
    assert own.jobs() == ["a.yaml"]


def test_rates_go_into_the_folders_own_file_and_never_into_one_above(tmp_path):
    rates = tmp_path / "shop-rates.yaml"
    rates.write_text("tax: 20   # VAT\n")
    request = OwnValues(kind="rates", changes=[Change(key=("shop", "name"), typed="Loom & Beam", kind="text")])
    SettingUp(Folder(tmp_path), request).keep(request)
    assert rates.read_text() == "tax: 20   # VAT\nshop: {name: Loom & Beam}\n"
    (inner := tmp_path / "jobs").mkdir()
    with pytest.raises(Outside):
        SettingUp(Folder(inner), request).keep(request)
    assert not list(inner.iterdir())
