"""Every job and command that the manual shows is run, and every link in it leads somewhere."""

import ast
import re
import shlex
import shutil
import textwrap
from pathlib import Path

import pytest

from docs import make_reference
from tests.support import ROOT, SAMPLES, fabricate

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EVERYDAY = ("names-on-tags.md", "sew-a-logo.md", "weave-a-picture.md", "quote-a-file.md", "set-up-a-machine.md")
STARTS_EMPTY = ("README.md", "tutorial.md", *EVERYDAY)
BLOCK = re.compile(r"^ *```(\w+)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)


def steps_of(page):
    """Jobs, named files and commands in the order of the page. The studio serves until stopped: see its own tests."""
    for language, indented in BLOCK.findall(page.read_text("utf-8")):
        text = textwrap.dedent(indented)
        if named := re.match(r"# (\S+\.yaml)\n", text):
            yield "file", (named[1], text)
        elif language == "yaml":
            yield "file", ("shown.yaml", text)
            yield "command", "fabricate run shown.yaml"
        elif language == "python":
            yield "python", text
        elif language in ("console", "sh"):
            yield from (("command", line) for line in re.findall(r"^fabricate (?!studio).*", text, re.MULTILINE))


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps_of(page))], ids=lambda page: page.name)
def test_the_jobs_and_commands_run(page):
    if page.name not in STARTS_EMPTY:
        shutil.copytree(SAMPLES, ".", dirs_exist_ok=True)
    scope = {}
    for kind, step in steps_of(page):
        if kind == "file":
            Path(step[0]).write_text(step[1], "utf-8")
        elif kind == "python":
            exec(step, scope)
            assert scope["report"]["outputs"]
        else:
            result = fabricate(*shlex.split(step, comments=True)[1:])
            assert result.exit_code == 0, f"{step}\n{result.stderr}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def codes_given_by(node):
    """The expressions in which a piece of source names the code of a warning."""
    if isinstance(node, ast.Call):
        name = ast.unparse(node.func).rpartition(".")[2]
        if name in ("warn", "Notice", "Omission", "Remark"):
            return [each.value for each in node.keywords if each.arg == "code"] or node.args[: name != "warn"]
    is_table = isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "_CODES"
    return [node.value] if is_table else []


def test_every_warning_is_explained_once_and_none_that_is_gone():
    sources = (path for package in ("pipeline", "machines") for path in (ROOT / package).rglob("*.py"))
    nodes = (node for path in sources for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    parts = (part for node in nodes for code in codes_given_by(node) for part in ast.walk(code))
    given = {part.value for part in parts if isinstance(part, ast.Constant)}
    page = (ROOT / "docs/notices.md").read_text("utf-8")
    explained = re.findall(r"^\| [^|]+ \| [^|]+ \| `([a-z0-9-]+)` \|$", page, re.MULTILINE)
    assert sorted(explained) == sorted(given), "Give each code one row in docs/notices.md."


def test_the_reference_has_both_forms_of_a_seam():
    assert all(f"| `{key}` |" in make_reference.text() for key in ("from", "ease", "onto"))


def test_the_reference_is_current():
    for page, text in make_reference.pages().items():
        assert page.read_text("utf-8") == text, "Run `make reference`."
