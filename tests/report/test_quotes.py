import base64
import io
import json
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import pipeline
from pipeline import runner
from pipeline.job import load_job
from tests.support import SAMPLES, fabricate

RATES = """\
currency: GBP
labour-per-hour: 60
machine-per-hour: {laser: 100, trotec-speedy-400: 360}
materials: {laser: {Felt: {price-per-m2: "1000,0"}}}
waste: 10%
margin: 20%
"""
JOB = """\
pattern: {type: fractal-pied-de-poule, levels: [1], width: 100}
outputs: [{machine: trotec-speedy-400, formats: svg}]
"""
SQUARE = '<svg xmlns="http://www.w3.org/2000/svg"><rect width="9" height="9"/></svg>'


def estimate(*assignments, rates=RATES):
    Path("orders").mkdir(exist_ok=True)
    Path("shop-rates.yaml").write_text(rates)
    Path("orders/job.yaml").write_text(JOB)
    return runner.estimate(load_job("orders/job.yaml", assignments))["outputs"][0]


def test_a_quote_spreads_set_up_and_adds_waste_and_margin():
    output = estimate("quantity=50")
    width, height = output["size_mm"]
    # The bed takes nine columns of six, 3 mm apart, so one load holds all fifty.
    assert (1019 // (width + 3), 613 // (height + 3), output["figures"]["bed_loads"]) == (9, 6, 1)
    cost = output["time_s"] / 10 + 10 + (9 * width + 24) * (6 * height + 15) / 1000 * 1.1
    assert output["time_s"] == pytest.approx(50 * output["time_each_s"], abs=0.05)
    assert (output["cost"]["total"], output["cost"]["currency"]) == (pytest.approx(cost, abs=0.02), "GBP")
    assert output["quote"]["price"] == pytest.approx(cost / 0.8, abs=0.03)
    assert output["quote"]["price_each"] == pytest.approx(cost / 0.8 / 50, abs=0.01)


@pytest.mark.parametrize(
    ("assignment", "prices"),
    [
        ("outputs.0.machine=trotec-speedy-100", [100, 60, 1000]),
        ("outputs.0.machine.rates.machine-per-hour=7", [7, 60, 1000]),
        ("outputs.0.material={extends: felt, price-per-m2: 3}", [360, 60, 3]),
        ("outputs.0.material=denim", [360, 60, 11]),
    ],
)
def test_the_most_particular_price_wins(assignment, prices):
    assert [item["unit_price"] for item in estimate(assignment)["cost"]["items"]] == prices


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("Felt", "flet", "line 4, .*'felt'"),
        ("laser: 100", "lazer: 100", "line 3, .*'laser'"),
        ("20%", "100", "line 6"),
        ("per-m2", "per-m3", "line 4, .*'price-per-m2'"),
    ],
)
def test_a_slip_in_the_rates_is_refused_at_its_line(clean, typed, message):
    with pytest.raises(pipeline.JobError, match=f"shop-rates.yaml, {message}"):
        estimate(rates=RATES.replace(clean, typed))


def test_an_empty_rates_file_is_not_taken_for_the_shops_prices():
    Path("job.yaml").write_text(JOB)
    assert pipeline.estimate("job.yaml")["outputs"][0]["notices"] == []
    Path("shop-rates.yaml").write_text("")
    assert [notice["code"] for notice in pipeline.estimate("job.yaml")["outputs"][0]["notices"]] == ["rates-empty"]


def test_the_sheet_compares_outputs_and_says_which_prices_are_defaults():
    Path("job.yaml").write_text(JOB.replace("}]", "}, {machine: trotec-speedy-100, material: denim}]"))
    pipeline.run("job.yaml", "out")
    assert "hourly rate for the machine and for labour is a default" in Path("out/report.html").read_text("utf-8")
    Path("shop-rates.yaml").write_text(RATES)
    pipeline.run("job.yaml", "out")
    sheet = Path("out/report.html").read_text("utf-8")
    assert "2 ways to make it" in sheet
    assert "hourly rate" not in sheet
    assert sheet.count("Material prices are defaults") == 1


def test_a_patch_that_is_cut_and_sewn_is_quoted_as_one_thing():
    report = pipeline.run(pipeline.load(SAMPLES / "sew-patch.yaml", ["quote.customer=A club"]), "out")
    (option,) = report["quote"]["options"]
    assert option["price"] == pytest.approx(sum(output["quote"]["price"] for output in report["outputs"]))
    assert "2 steps, which together make it" in Path("out/report.html").read_text("utf-8")
    shown = base64.b64decode(re.search('base64,([^"]+)', Path("out/quote.html").read_text("utf-8"))[1])
    assert np.mean(np.array(Image.open(io.BytesIO(shown))) < 128) > 0.3  # Sewn felt, and not a red circle on white.


def test_a_report_repeats_its_order_whatever_became_of_the_job_and_profile():
    Path("own.yaml").write_text("extends: trotec-speedy-100\ncolours: {engrave: '#336699'}")
    Path("art.svg").write_text(SQUARE)
    Path("job.yaml").write_text("pattern: {type: import, file: art.svg}\noutputs: [own.yaml]")
    assert fabricate("run", "job.yaml", "--set", "pattern.width=30").exit_code == 0
    first = json.loads(Path("out/job/report.json").read_text())
    assert [entry["file"] for entry in first["inputs"]] == ["own.yaml", "art.svg"]
    Path("own.yaml").unlink()
    Path("job.yaml").unlink()
    assert pipeline.run("out/job/report.json", "again")["outputs"][0]["sha256"] == first["outputs"][0]["sha256"]

    Path("art.svg").write_text(SQUARE.replace("rect ", "rect x='1' "))
    with pytest.raises(pipeline.JobError, match=r"art\.svg' has changed"):
        pipeline.run("out/job/report.json", "again")
    Path("out/job/art.svg").write_text(SQUARE)
    assert pipeline.run("out/job/report.json", "again")["outputs"][0]["sha256"] == first["outputs"][0]["sha256"]


def test_a_default_price_is_not_relabelled_without_a_word():
    assert estimate()["warnings"] == []
    (warning,) = estimate("outputs.0.material=denim")["warnings"]
    assert "the material are defaults in euros, shown as GBP" in warning


@pytest.mark.parametrize("name", ["shop-rates.yml", "Shop-Rates.yaml.txt"])
def test_the_rates_are_found_as_notepad_names_them(name):
    Path(name).write_text(RATES)
    Path("job.yaml").write_text(JOB)
    assert load_job("job.yaml").outputs[0].terms.labour_per_hour == 60
    Path("shop-rates.yaml").write_text(RATES)
    with pytest.raises(pipeline.JobError, match="Keep one"):
        load_job("job.yaml")
