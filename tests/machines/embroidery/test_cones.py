"""The shop's own threads."""

from pathlib import Path

import pystitch
import pytest
from openpyxl import Workbook

from pipeline.context import Context
from pipeline.errors import JobError
from pipeline.importers import Cone, read_cones
from pipeline.units import parse_number
from tests.machines.embroidery.helpers import line, sew

CONES = [Cone("#1F3A5F", "Bleu Été", "1043"), Cone("#800020", "Wine", "0035")]
PLAIN = "Number,Name,Colour\n1043,Bleu Été,#1F3A5F\n0035,Wine,#800020\n"


def saved(content, name="cones.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Path(name).resolve()


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        "Shelf 2;;\r\n;;\r\nNO.;COLOR;HEX\r\n1043;Bleu Été;1f3a5f\r\n;;\r\n0035 ; Wine ;800020".encode("cp1252"),
        "\ufeffcode,thread name,R,G,B\n1043,Bleu Été,31,58,95\n0035,Wine,128,0,32\n",
        '#,Name,RGB\n1043,Bleu Été,"31, 58, 95"\n0035,Wine,"rgb(128,0,32)"\n',
        "GIMP Palette\r\nName: Ours\r\nColumns: 4\r\n# RGB\r\n 31  58  95\tBleu Été  1043\r\n128 0 32 Wine 0035\r\n",
    ],
    ids=["plain", "utf-16", "semicolons", "channels", "triples", "palette"],
)
def test_a_list_reads_the_same_however_it_was_saved(content):
    assert read_cones(saved(content), Context()) == CONES


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Count;Price per kg", "Nm 30/2;1250.75"),
        ("Yarn count;Price/kg (EUR)", "Nm 30/2;1.250,75 €"),
        ("Count (Nm);£ per kilo", "30/2;£1,250.75"),
        ("Count in tex;Price (€)", "Nm 30/2;1\xa0250,75"),
        ("Count;Price;Price per cone;Cost per kg", "Nm 30/2;9;9;1'250.75"),
    ],
)
def test_a_yarns_count_and_price_are_read_as_a_stock_list_gives_them(titles, cells):
    (cone,) = read_cones(saved(f"Colour;{titles}\nnavy;{cells}\n"), Context())
    assert (cone.yarn_count.lower(), parse_number(cone.price_per_kg)) == ("nm 30/2", 1250.75)


def test_a_workbook_reads_the_same():
    book = Workbook()
    for row in (["Number", "Name", "Colour"], [1043, "Bleu Été", "#1F3A5F"], ["0035", "Wine", 800020]):
        book.active.append(row)
    book.save("cones.xlsx")
    assert read_cones(Path("cones.xlsx"), Context()) == CONES


@pytest.mark.parametrize(
    ("content", "cause", "number"),
    [
        (PLAIN + "7,Odd,#12345\n", "'#12345' is not a colour", 4),
        ("GIMP Palette\n300 0 0 Red\n", "is not a colour", 2),
        ("Number,Name\n1,Wine\n", "no column called 'colour'", None),
        ("Name,Colour\n", "lists no threads", None),
    ],
)
def test_a_bad_list_is_refused_with_its_line(content, cause, number):
    with pytest.raises(JobError, match=cause) as caught:
        read_cones(saved(content), Context())
    assert caught.value.line == number


def test_colours_take_the_nearest_cone_and_a_poor_or_shared_match_is_named():
    layers = line(0, 9, colour="#203C60"), line(5j, 9 + 5j, colour="#D02020"), line(9j, 9 + 9j, colour="#820222")
    sewn = sew(*layers, threads=str(saved(PLAIN)), formats="vp3")
    assert sewn.stitches.colours == ("#1F3A5F", "#800020")
    assert [notice.code for notice in sewn.context.all_notices()] == ["poor-thread-match", "colours-share-a-cone"]
    assert "No cone is close to #D02020: the nearest is 0035 Wine" in sewn.warnings
    assert [thread.catalog_number for thread in pystitch.read(str(sewn.write("vp3"))).threadlist] == ["1043", "0035"]
