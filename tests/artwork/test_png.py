import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from pipeline.artwork import png


def read_back(image):
    png.write_image(stream := io.BytesIO(), image)
    return Image.open(stream)


@given(st.integers(1, 40), st.integers(1, 40), st.sampled_from([3, 4]), st.integers(0, 99))
def test_any_image_is_read_back_by_pillow(columns, rows, channels, seed):
    pixels = np.random.default_rng(seed).integers(0, 256, (rows, columns, channels), np.uint8)
    assert np.array_equal(read_back(Image.fromarray(pixels)), pixels)


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB"])
def test_a_plug_ins_preview_may_be_in_any_mode_and_of_many_bands(mode):
    image = Image.radial_gradient("L").resize((900, 400)).convert(mode)
    assert np.array_equal(read_back(image).convert("RGBA"), image.convert("RGBA"))
