"""The zip, unpacked into a read-only folder with spaces and accents and used as in a shop. Run: make test-windows"""

import json
import shutil
import tempfile
import zipfile
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest
from PIL import Image
from reportlab.pdfgen.canvas import Canvas

import pipeline
from portable.build import ZIP
from portable.wine import PATIENCE_S, WindowsPc

SMALL = "pattern: {type: fractal-pied-de-poule, levels: [1], width: 50}\noutputs: [{machine: trotec-speedy-300}]\n"
JOBS = {
    "laser": "pattern: {type: pied-de-poule, n: 2, repeat: [2, 2], width: 40}\noutputs: [trotec-speedy-300]",
    "embroidery": "pattern: {type: shape, kind: star, width: 30}\noutputs: [{machine: brother-pr600, stitch: fill}]",
    "loom": "pattern: {type: pied-de-poule, n: 4}\noutputs: [{machine: tc2-1320, repeat: fill, length: 10 cm}]",
    "image": "pattern: {type: fractal-pied-de-poule, levels: [1, 1], width: 40}\noutputs: [image]",
    "marker": "pattern: {type: shape, kind: star, width: 80}\norder: 7\narrange: {effort: 0.1}\n"
    "outputs: [trotec-speedy-300]",
    "pdf": "pattern: {type: import, file: Stück.pdf}\noutputs: [trotec-speedy-300]",
    "text": "pattern: {type: text, text: Zoë Müller, height: 12}\noutputs: [trotec-speedy-300]",
}
HOLD = """
import _winapi, sys
_winapi.CreateFile(sys.argv[1], _winapi.GENERIC_READ, int(sys.argv[2]), 0, _winapi.OPEN_EXISTING, 0, 0)
print(flush=True)
sys.stdin.read()
"""
NOT_SHARED, SHARED_FOR_READING = 0, 1


@pytest.fixture(scope="module")
def pc():
    # Not pytest's folder, which no other user may enter.
    with tempfile.TemporaryDirectory(dir="/tmp") as home:
        pc = WindowsPc(Path(home))
        try:
            pc.boot()
            yield pc
        finally:
            pc.shut_down()


@pytest.fixture(scope="module")
def program(pc):
    folder = pc.drive / "Outils préférés & co"
    shutil.unpack_archive(ZIP, folder)
    for path in (folder, *folder.rglob("*")):
        path.chmod(0o555)
    return folder / "fabricate" / "fabricate.exe"


@pytest.fixture(scope="module")
def shop(pc):
    folder = pc.drive / "Aufträge für Łódź"
    folder.mkdir()
    for name, text in (JOBS | {"small": SMALL}).items():
        (folder / f"{name}.yaml").write_text(text, "utf-8")
    (folder / "orders.csv").write_text("name,pattern.width\naux .x,40\nCONIN$,41\nCOM¹,42\nNUL,43\n", "utf-8")
    page = Canvas(str(folder / "Stück.pdf"), (200, 100))
    page.roundRect(10, 10, 180, 80, 15)
    page.circle(40, 50, 10)
    page.save()
    pc.give(folder)
    return folder


@pytest.fixture(scope="module")
def dropped(pc, program, shop):
    pc.run(program, *(shop / f"{name}.yaml" for name in JOBS))
    return shop / "out"


@pytest.fixture(scope="module")
def batch(pc, program, shop):
    command = program, "batch", "small.yaml", "orders.csv", "--out", "batch", "--workers", 2
    assert "4 made" in pc.run(*command, cwd=shop)
    return command


def content(path):
    """A PNG's pixels, as each system's zlib may pack them in its own way."""
    if path.suffix != ".png":
        return path.read_bytes()
    with Image.open(path) as image:
        return image.size, image.convert("RGBA").tobytes()


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@contextmanager
def open_in_another_program(pc, program, path, sharing):
    python = program.parent / "python" / "python.exe"
    with pc.start(python, "-c", HOLD, path, sharing) as holder:
        assert holder.stdout.readline().strip() == b""
        yield


def test_the_zip_carries_a_licence_for_each_library_and_unpacks_anywhere():
    with zipfile.ZipFile(ZIP) as archive:
        names = archive.namelist()
    libraries = {name.split("/")[4].split("-")[0] for name in names if ".dist-info/" in name} - {"fabricate_pipeline"}
    licensed = {name.split("/")[2].replace("-", "_").lower() for name in names if name.startswith("fabricate/licences")}
    assert {name.lower() for name in libraries} | {"python"} <= licensed
    assert len({name.casefold() for name in names}) == len(names)
    assert max(map(len, names)) < 160  # Explorer unpacks no path of over 260 characters.


@pytest.mark.parametrize("name", JOBS)
def test_a_dropped_job_gives_the_same_machine_files_as_here_and_its_sheet_opens(name, pc, shop, dropped, tmp_path):
    (output,) = pipeline.run(shop / f"{name}.yaml", tmp_path)["outputs"]
    (theirs,) = json.loads((dropped / name / "report.json").read_text("utf-8"))["outputs"]
    assert theirs["files"] == output["files"] != []
    assert [file for file in output["files"] if content(dropped / name / file) != content(tmp_path / file)] == []
    assert pc.opened_page(f"/{name}/report.html")


def test_a_sample_in_the_read_only_folder_is_made_among_the_documents_with_no_second_compiling(pc, program, dropped):
    kernels = {path: path.stat().st_mtime_ns for path in pc.drive.glob("users/*/AppData/Local/fabricate/*/*.nbc")}
    pc.run(program, program.parent / "samples" / "job.yaml")
    assert list(pc.home.glob("Documents/fabricate/out/job/*/job.svg"))
    assert kernels and all(path.stat().st_mtime_ns == then for path, then in kernels.items())


def test_a_batch_on_two_workers_makes_orders_named_like_devices(batch, shop):
    made = {path.name for path in (shop / "batch").glob("*/*/*.svg")}
    assert made == {"_aux .x.svg", "_CONIN$.svg", "_COM¹.svg", "_NUL.svg"}
    assert not list((shop / "batch").rglob(".*"))


def test_a_summary_that_is_open_in_excel_is_named(pc, program, shop, batch):
    with open_in_another_program(pc, program, shop / "batch" / "summary.csv", SHARED_FOR_READING):
        message = pc.run(*batch, cwd=shop, status=1)
    assert "'batch\\summary.csv'" in message and "close it" in message


@pytest.mark.parametrize(
    ("file", "sharing"), [("trotec-speedy-300\\laser.svg", SHARED_FOR_READING), ("report.json", NOT_SHARED)]
)
def test_a_file_that_is_open_is_named_and_the_output_stays_whole(file, sharing, pc, program, shop, dropped):
    before = files_in(dropped / "laser")
    with open_in_another_program(pc, program, dropped / "laser" / file.replace("\\", "/"), sharing):
        message = pc.run(program, "run", "laser.yaml", "--set", "pattern.width=45", cwd=shop, status=1)
    assert f"'out\\laser\\{file}'" in message and "close it" in message
    assert files_in(dropped / "laser") == before


def test_a_long_path_is_written_and_shown_in_the_consoles_code_page(pc, program, shop):
    out = Path("Łódź", *3 * ["a long name " * 7 + "x"])
    message = pc.run(program, "run", "small.yaml", "--out", str(out), cwd=shop)
    assert (shop / out / "trotec-speedy-300" / "small.dxf").is_file()
    assert "Job sheet: Lódz\\a long name" in message


def test_a_double_click_opens_the_studio_which_previews_a_job(pc, program):
    studio = pc.start(program)
    assert b"Documents" in studio.stdout.readline()
    with httpx.Client(base_url=pc.opened_page("/"), timeout=PATIENCE_S, trust_env=False) as client:
        assert "<html" in client.get("/").text
        answer = client.post("/api/preview", json={"job": "a.yaml", "text": SMALL}).json()
    assert answer["outputs"][0]["name"] == "trotec-speedy-300"
