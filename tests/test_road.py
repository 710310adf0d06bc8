"""`check` and `run` take one road; outputs choose layers; scripts and plug-ins use the same doors."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import pipeline
from pipeline.artwork import Bounds, Drawing, Grid, Layer, Paths, Picture
from pipeline.base import plugins
from pipeline.context import Context
from pipeline.importers import Importer
from tests.cutting.helpers import codes, cut, job, svg

FRACTAL = {"type": "fractal-pied-de-poule", "levels": [1], "width": 50}
PHOTO = Picture.from_image(Image.linear_gradient("L"), Bounds(0, 0, 30, 30), has_size=True)
NO_SCORE = {"title": "card", "cut": {"power": 10, "speed": 10}}


@pytest.mark.parametrize(
    ("pattern", "output"),
    [
        (FRACTAL, {"machine": "tajima-300", "styles": [{"layer": "motfi", "stitch": "bean"}]}),
        (FRACTAL, {"machine": "tajima-300", "styles": [{"colour": "pink", "stitch": "bean"}]}),
        (PHOTO, {"machine": "tajima-300", "styles": [{"layer": "motfi", "stitch": "fill"}]}),
        (FRACTAL, {"machine": "trotec-speedy-300", "layers": ["motfi"]}),
        (FRACTAL, {"machine": "trotec-speedy-300", "material": NO_SCORE}),
        (FRACTAL, {"machine": "trotec-speedy-300", "stages": [{"avoid-touch": {"clearance": 40}}]}),
        (FRACTAL, {"machine": "trotec-speedy-300", "fabric": "shell"}),
        (PHOTO, {"machine": "trotec-speedy-300", "formats": "dxf"}),
        (
            Drawing((Layer(Paths.from_polygons(np.array([[0, 9, 9j]])), stroke=None, fill="#FFFFEE"),)),
            {"machine": "trotec-speedy-300"},
        ),
    ],
)
def test_check_refuses_what_run_refuses_in_the_same_words(pattern, output):
    refusals = []
    for command in (pipeline.check, pipeline.run):
        with pytest.raises(pipeline.FabricateError) as refusal:
            command({"layers": [{"name": "motif", "pattern": pattern}], "outputs": [output]})
        refusals.append((type(refusal.value), str(refusal.value)))
    assert refusals[0] == refusals[1]


def test_outputs_take_their_own_layers_and_notices_and_say_where_they_lie():
    cloth = {"name": "cloth", "pattern": svg('<rect width="80" height="80"/>')}
    motif = {"name": "motif", "pattern": FRACTAL | {"height": 90}, "at": [10, 20]}
    outputs = [{"machine": "trotec-speedy-300", "layers": "Cloth"}, {"machine": "tajima-300", "layers": ["motif"]}]
    laser, needle = pipeline.estimate({"layers": [cloth, motif], "stages": [], "outputs": outputs})["outputs"]
    assert (list(laser["figures"]["operations"]), laser["size_mm"], codes(laser)) == (["cut"], [80, 80], [])
    assert needle["size_mm"][0] == pytest.approx(50, abs=2)
    assert needle["sheets"][0]["origin_mm"] == pytest.approx([10, 20], abs=0.1)
    assert [(each["code"], each["key"]) for each in needle["notices"]] == [("proportions-kept", "layers.1.pattern")]
    assert not list(Path().glob("out*"))


def test_a_notice_has_its_remedy_its_key_and_its_places_on_the_page():
    output = cut(svg('<rect x="200" y="100" width="50" height="50"/><circle cx="205.5" cy="125" r="5"/>'))
    (notice,) = output["notices"]
    assert (notice["code"], notice["key"], output["warnings"]) == (
        "slivers",
        "outputs.0",
        [f"{notice['text']} {notice['remedy']}"],
    )
    assert notice["places_mm"][0] == pytest.approx([0.25, 25], abs=0.3)


def test_a_plug_ins_plain_warnings_are_notices_too():
    context = Context()
    context.warn("Mind the gap.")
    context.warnings.append("Added by hand.")
    assert [(each.code, each.text) for each in context.all_notices()] == [
        ("other", "Mind the gap."),
        ("other", "Added by hand."),
    ]


@pytest.mark.parametrize("machine", ["trotec-speedy-300", "tajima-300", "tc2-1320", "image"])
@pytest.mark.parametrize("kind", ["drawing", "grid", "picture"])
def test_artwork_made_in_python_reaches_every_machine(kind, machine):
    grid = Grid(np.eye(8, dtype=np.uint8), ("#FFFFFF", "#102030"), 4, 4, background=0, has_size=True)
    drawing = Drawing((Layer(Paths.from_polygons(Bounds(0, 0, 32, 32).corners[None]), fill="#102030"),))
    artwork = {"drawing": drawing, "grid": grid, "picture": grid.as_picture()}[kind]
    (plan,) = pipeline.plan({"pattern": artwork, "outputs": machine}).values()
    assert plan.files("job") and plan.size[1] == pytest.approx(32, abs=2)


class Dots(Importer):
    """A format that looks like XML, as SVG does."""

    title = "dots"

    def recognises(self, head):
        return head.startswith(b"<dots")

    def read(self, source, context):
        corners = np.array([complex(word) for word in source.path.read_text().split()[1:]])
        return Drawing(
            (Layer(Paths.from_polygons(corners[None]), "sail"), Layer(Paths.from_vertices(corners * 2), "mast"))
        )


def test_a_new_format_is_one_class(monkeypatch):
    shipped = plugins.load_all
    monkeypatch.setattr(plugins, "load_all", lambda kind: shipped(kind) | ({"zz": Dots} if kind == "importer" else {}))
    Path("boat.txt").write_text("<dots> 0 40 30j")
    output = cut({"type": "import", "file": Path("boat.txt"), "layers": "sail"})
    assert (output["size_mm"], output["sheets"][0]["pieces"][0]["name"]) == ([40, 30], "sail")
    with pytest.raises(pipeline.JobError, match="does not apply to dots files"):
        pipeline.check(job({"type": "import", "file": "boat.txt", "dpi": 300}))
