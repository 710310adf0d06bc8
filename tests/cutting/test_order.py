"""Sizes, pairs and fabrics, and what they cost."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

import pipeline
from pipeline import JobError
from pipeline.artwork import Affine, Hands
from pipeline.job import record
from tests import readers
from tests.cutting.helpers import codes, cut, garment, job, lines_of, piece, pieces_of, svg

QUICK = {"gap": 3, "effort": 0}


def graded(name, at, **keys):
    def in_size(size, side):
        return piece(name, 0, side, side + 40j, 60j, size=size, **keys).transformed(Affine.move(at))

    return replace(in_size("M", 50), grades=(in_size("38", 40), in_size("L", 60)))


TOP = garment(
    graded("Front", 0, fabric="Shell"),
    graded("Sleeve", 100, fabric="shell", hands=Hands(1, 1)),
    graded("Facing", 200, fabric="Lining"),
)


def counted(output):
    return Counter((each["name"], each["size"], each["mirrored"]) for each in pieces_of(output))


def test_an_order_takes_each_size_in_pairs_and_each_fabric_on_its_own_sheet():
    output = cut(TOP, order={"sizes": {38: 1, "l": "2", "M": 0}, "pieces": {"facing": 2}}, arrange=QUICK)
    each = {("Front", False): 1, ("Sleeve", False): 1, ("Sleeve", True): 1, ("Facing", False): 2}
    assert counted(output) == {
        (name, size, hand): count * garments
        for (name, hand), count in each.items()
        for size, garments in (("38", 1), ("L", 2))
    }
    assert [(sheet["fabric"], sheet["files"]) for sheet in output["sheets"]] == [
        ("Shell", ["trotec-speedy-300/job.sheet-1.svg"]),
        ("Lining", ["trotec-speedy-300/job.sheet-2.svg"]),
    ]
    small, large = 140 + 2000**0.5, 160 + 4000**0.5
    assert readers.length(lines_of(output, sheet=1)) == pytest.approx(2 * small + 4 * large)
    assert output["figures"]["operations"]["cut"]["length_mm"] == pytest.approx(5 * small + 10 * large, abs=0.01)
    assert ({each["turn"] for each in pieces_of(output)}, codes(output)) == ({0}, [])
    corners = sorted((round(line.real.min(), 2), round(line.imag.min(), 2)) for line in lines_of(output))
    assert corners == sorted(
        (round(x, 2), round(y, 2)) for x, y in (each["at_mm"] for each in output["sheets"][0]["pieces"])
    )


def test_each_fabric_and_garment_has_its_share_of_the_cloth_that_is_charged():
    output = cut(TOP, order={"sizes": {"38": 3, "L": 1}}, arrange=QUICK | {"width": 300})
    charged = {item["name"]: item for item in output["cost"]["items"]}
    for fabric, sheet in zip(output["figures"]["fabrics"], output["sheets"], strict=True):
        (item,) = (item for name, item in charged.items() if name.endswith(f"({fabric['name']})"))
        assert item["amount"] == pytest.approx(sheet["size_mm"][0] * 300 / 1e6, rel=1e-4)
        small, large = (each["length_m"] for each in fabric["garments"])
        assert 3 * small + large == pytest.approx(fabric["length_m"], abs=0.003)
        assert (large, fabric["cost"]) == (pytest.approx(1.5 * small, abs=0.002), item["total"])
    assert charged["Loading, 2 bed loads"]["amount"] == pytest.approx(4 / 60, abs=1e-6)


def test_an_output_can_take_one_fabric():
    output = cut(TOP, output={"fabric": "LINING"}, arrange=QUICK)
    assert (counted(output), output["files"]) == ({("Facing", "M", False): 1}, ["trotec-speedy-300/job.svg"])


def test_without_laying_out_pairs_and_fabrics_draw_notices():
    assert codes(cut(TOP)) == ["quantity-not-cut", "fabrics-mixed"]


@pytest.mark.parametrize("command", [pipeline.check, pipeline.estimate])
@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"order": {"sizes": {"XL": 1}}}, r"order\.sizes\.XL: .*There are: M, 38, L"),
        ({"order": {"pieces": {"cuff": 1}}}, r"order\.pieces\.cuff: .*There are: Front, Sleeve, Facing"),
        ({"order": {"pieces": {"front": "a few"}}}, "1 pair"),
        ({"order": {"count": 2, "sizes": {"M": 1}}}, "both"),
        ({"order": {"pieces": {"front": 0, "sleeve": 0, "facing": 0}}}, "no piece to cut"),
        ({"order": 5000}, "20,000 pieces, past the limit"),
        ({"output": {"fabric": "silk"}}, r"outputs\.0\.fabric: .*Lining"),
    ],
)
def test_an_order_that_cannot_be_filled_says_what_there_is(command, keys, message):
    with pytest.raises(JobError, match=message):
        command(job(TOP, **keys))


def test_fifty_copies_are_charged_their_loads_and_the_cloth_between_them():
    output = cut(svg('<rect width="90" height="90"/>'), quantity=50)
    amounts = {
        item["name"]: item["amount"]
        for item in output["cost"]["items"]
        if item["unit"] == "m²" or "Load" in item["name"]
    }
    assert output["figures"]["bed_loads"] == 2
    assert list(amounts.values()) == pytest.approx([4 / 60, 0.369 * (0.648 + 0.555)], abs=1e-5)
    assert "2 for 50 copies" in Path("out/report.html").read_text("utf-8")


def test_a_report_repeats_an_order_with_its_layers():
    layers = {"name": "tag", "pattern": svg('<rect width="90" height="50"/>')}
    first = pipeline.run(
        job(layers, order={"count": 3, "pieces": {"tag": "1 pair"}}, output={"layers": "tag"}, arrange=QUICK), "out"
    )
    assert record.resolved(pipeline.load("out/report.json")) == first["job"]
    assert pipeline.run("out/report.json", "again")["outputs"] == first["outputs"]
    assert len(pieces_of(first["outputs"][0])) == 6


def test_outputs_on_one_machine_are_named_by_their_fabrics():
    outputs = [{"machine": "conveyor-1600", "fabric": fabric} for fabric in ("shell", "rib")]
    job = pipeline.load({"name": "top", "pattern": {"type": "shape", "width": 50}, "order": 1, "outputs": outputs})
    assert [output.name for output in job.outputs] == ["conveyor-1600-shell", "conveyor-1600-rib"]
