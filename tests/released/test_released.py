"""What has been released keeps working."""

from dataclasses import replace
from pathlib import Path

import pytest

from pipeline.artwork import Affine, Layer, Paths, Piece
from tests.released import surface


@pytest.fixture(scope="module")
def facts():
    return set(surface.facts())


@pytest.mark.parametrize("pinned", sorted(Path(__file__).parent.glob("*.txt")), ids=lambda path: path.stem)
def test_no_name_argument_command_key_or_route_is_lost(pinned, facts):
    assert [fact for fact in pinned.read_text("utf-8").splitlines() if fact not in facts] == []


def test_a_piece_of_a_name_and_a_grain_is_a_value_that_turns_with_its_layer():
    piece = Piece("front", 1j)
    assert piece == Piece(name="front", grain=1j) != Piece("front")
    assert len({piece, replace(piece)}) == 1
    assert Layer(Paths.empty(), piece=piece).transformed(Affine.turn(90)).piece == Piece("front", -1)
