"""Pieces that are drawn for only some of a garment's sizes."""

import pytest

from pipeline.errors import JobError
from tests.importers.garment_files import Style, box, ordered


def style_with(tmp_path, ranges):
    style = Style()
    for name, sizes in {"front": "S M L XL", **ranges}.items():
        for step, size in enumerate(sizes.split()):
            style.piece(name, size, box(200 + 10 * step, 100))
    return style.saved(tmp_path)


def test_each_size_takes_the_piece_that_is_drawn_for_its_range(tmp_path):
    path = style_with(tmp_path, {"small collar": "S M", "large collar": "L XL"})
    wanted, notices = ordered(path, {"sizes": {"S": 2, "XL": 1}})
    counts = {(piece.name, piece.size): sum(hands) for piece, hands in wanted}
    assert counts == {("front", "S"): 2, ("front", "XL"): 1, ("small collar", "S"): 2, ("large collar", "XL"): 1}
    assert "piece-size-range" in notices


def test_a_size_that_no_piece_stands_in_for_is_refused(tmp_path):
    with pytest.raises(JobError, match="'collar' is not drawn in size XL"):
        ordered(style_with(tmp_path, {"collar": "S M"}), {"sizes": {"XL": 1}})
