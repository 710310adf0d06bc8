import socket
import subprocess
import sys
from pathlib import Path

import pytest

from pipeline.studio import app, server
from tests.support import fabricate

JOB = "pattern: {type: fractal-pied-de-poule, levels: [1, 1], width: 80 mm}\noutputs: [trotec-speedy-300]\n"


def post(client, name, **message):
    return client.post(f"/api/{name}", json=message)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "shop.example"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://shop.example"},
        {"Origin": "http://127.0.0.1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(client, folder, headers):
    message = {"job": "foreign.yaml", "text": JOB, "revision": None}
    assert client.post("/api/save", json=message, headers=headers).status_code == 403
    assert client.get("/main.js", headers=headers).status_code == 403
    assert not (folder / "foreign.yaml").exists()


def test_its_own_page_is_served_under_either_name(client):
    host = f"localhost:{client.base_url.port}"
    answer = client.get("/main.js", headers={"Host": host, "Origin": f"http://{host}"})
    assert answer.headers["content-type"].startswith("text/javascript")
    assert "default-src 'self'" in client.get("/").headers["content-security-policy"]


def test_nothing_outside_the_folder_is_read_or_written(client, folder):
    (folder.parent / "private.yaml").write_text(JOB)
    (folder.parent / "private.svg").write_bytes((folder / "artwork" / "logo.svg").read_bytes())
    assert post(client, "open", job="../private.yaml").status_code == 403
    assert post(client, "save", job="../new.yaml", text=JOB, revision=None).status_code == 403
    assert post(client, "watch", job="a.yaml", inputs=["../private.yaml"]).status_code == 403
    for path in ("/files/..%2Fprivate.yaml", "/files/artwork/logo.svg", "/..%2Fapp.py"):
        assert client.get(path).status_code == 404
    text = "pattern: {type: import, file: ../private.svg}\noutputs: image"
    assert "outside the job's folder" in post(client, "preview", job="a.yaml", text=text).json()["message"]
    written = post(client, "run", job="a.yaml", text=f"name: ../../up\n{JOB}").json()
    assert Path(written["folder"]).parent == folder.resolve() / "out"


def test_a_run_writes_the_files_and_figures_that_the_command_does(client, new_job):
    job = new_job(JOB)
    shown = post(client, "preview", job=job.name, text=JOB).json()["outputs"][0]
    files = post(client, "run", job=job.name, text=JOB).json()["outputs"][0]["files"]
    printed = fabricate("run", job, "--out", "by-command").stdout
    assert f"{shown['size']}, {shown['time']}, {shown['cost']}" in printed
    assert len(files) == 2
    for file in files:
        expected = Path("by-command", shown["name"], file["name"]).read_bytes()
        assert client.get(f"/files/{file['path']}").content == expected


def test_a_fault_in_another_file_names_that_file_and_marks_no_line_of_the_job(client, folder):
    (folder / "laser.yaml").write_text("extends: trotec-speedy-300\nnonsense: 1\n")
    answer = post(client, "preview", job="a.yaml", text=JOB.replace("trotec-speedy-300", "laser.yaml")).json()
    assert "laser.yaml, line 2" in answer["message"]
    assert "line" not in answer


def test_a_picture_past_the_limit_is_refused_at_once(client):
    look = {"job": "a.yaml", "text": JOB, "view": "pattern"}
    answer = post(client, "paint", **look, left=0, top=0, pixel=1, columns=10**5, rows=10**5)
    assert (answer.status_code, "16,000,000 pixels" in answer.text) == (400, True)
    assert post(client, "export", **look, box=[0, 0, 9, 9], longest=10**6).status_code == 400
    assert client.post("/api/open", content=b"{").status_code == 400


def test_a_port_in_use_gets_a_clear_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = fabricate("studio", "--port", taken.getsockname()[1], "--no-browser")
    assert result.exit_code == 1
    assert "is already in use" in result.stderr
    assert "--port" in result.stderr


def test_without_a_port_it_listens_on_a_free_one_of_this_computer_only(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        monkeypatch.setattr(server, "USUAL_PORT", taken.getsockname()[1])
        with server.listen(None) as listener:
            assert listener.getsockname()[0] == "127.0.0.1"


def test_a_missing_job_is_reported_before_anything_starts():
    result = fabricate("studio", "absent.yaml", "--port", 0, "--no-browser")
    assert (result.exit_code, "There is no file" in result.stderr) == (2, True)


def test_the_command_line_does_not_load_the_server():
    check = "import sys, pipeline.cli; sys.exit(bool({'starlette', 'uvicorn', 'numpy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


@pytest.mark.parametrize("name", ["new-job", "parts", "own-fields", "keep-own", "tightening", "run", "order-list"])
def test_every_kind_of_request_is_for_its_own_page_only(client, name):
    assert client.post(f"/api/{name}", json={}, headers={"Origin": "null"}).status_code == 403


def test_a_new_job_and_an_order_list_keep_to_the_folder(client, folder):
    (folder.parent / "private.csv").write_text("Name\nAnn\n")
    (folder.parent / "private.svg").write_bytes((folder / "artwork" / "logo.svg").read_bytes())
    text = "pattern: {type: import, file: artwork/logo.svg}\noutputs: image\norder-list: "
    assert post(client, "new-job", purpose="cut", file="../private.svg").status_code == 403
    for name in ("run", "preview"):
        assert "outside the job's folder" in post(client, name, job="a.yaml", text=f"{text}../private.csv").text
    assert client.post("/api/order-list?name=a.yaml", content=b"Name\nAnn\n").status_code == 422
    rows = b"Name,pattern.file\nAnn,../private.svg\n"
    assert client.post("/api/order-list?name=../rows.csv", content=rows).json()["name"] == "lists/rows.csv"
    for together in (True, False):
        listed = f"{text}{{file: lists/rows.csv, together: {together}}}"
        (summary,) = post(client, "run", job="a.yaml", text=listed).json()["outputs"]
        assert "outside the job's folder" in summary["warnings"][0]


def test_the_shops_own_files_keep_to_the_folder_and_are_written_only_if_sound(client, folder):
    (folder.parent / "private.yaml").write_text("extends: trotec-speedy-300\ntitle: Private\n")
    before = set(folder.iterdir())
    for name, more in (("own-fields", {}), ("keep-own", {"changes": []})):
        answer = post(client, name, kind="machine", machine="../private.yaml", **more)
        assert (answer.status_code, "Private" in answer.text) == (422, False)
    assert post(client, "tightening", job="../private.yaml", text="").status_code == 403

    def keep(**values):
        changes = [{"key": [key], "typed": typed} for key, typed in values.items()]
        return post(client, "keep-own", kind="machine", machine="trotec-speedy-300", changes=changes).json()

    assert keep(title="Ours", bed="[-5, 300]")["key"][0] == "bed"
    assert "needs a title" in keep(bed="[500, 300]")["message"]
    assert set(folder.iterdir()) == before
    assert (folder / keep(title="../../Ours")["file"]).parent == folder


def test_new_jobs_replace_nothing(client):
    assert [post(client, "new-job", purpose="weave").json()["job"] for _ in "ab"] == ["weave.yaml", "weave-2.yaml"]


@pytest.mark.parametrize("states_its_length", [True, False])
def test_a_message_past_the_limit_is_refused(client, states_its_length):
    content = bytes(app.MAX_MESSAGE_BYTES + 1)
    answer = client.post("/api/form", content=content if states_its_length else iter([content]))
    assert "limit of 16 MB" in answer.text


def test_the_page_knows_the_limit_on_uploads():
    assert f"MAX_UPLOAD_BYTES = {app.MAX_UPLOAD_BYTES:_};" in (app.STATIC / "api.js").read_text(encoding="utf-8")
