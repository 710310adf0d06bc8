import io

import font_roboto
import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw, ImageFilter, ImageFont
from scipy import ndimage

from pipeline import colour
from pipeline.artwork import Affine, Bounds, Picture, View, to_drawing, to_grid, without_blends
from pipeline.geometry import areas

NAVY, YELLOW, RED, GREEN, WHITE = "#1F3A5F", "#F2B705", "#C8372D", "#00C040", "#FFFFFF"
BOX = Bounds(0, 0, 100, 100)


def badge(size, ground=WHITE, method=Image.Resampling.LANCZOS):
    """Rings of navy, yellow and red, a white bar inside them, and a small green dot."""
    image = Image.new("RGBA", (1000, 1000), ground)
    pen = ImageDraw.Draw(image)
    for radius, fill in ((440, NAVY), (360, YELLOW), (220, RED)):
        pen.circle((500, 500), radius, fill)
    pen.rectangle((380, 450, 620, 550), WHITE)
    pen.circle((900, 100), 35, GREEN)
    return image.resize((size, size), method)


def as_jpeg(image, quality):
    image.convert("RGB").save(saved := io.BytesIO(), "JPEG", quality=quality)
    return Image.open(saved)


def picture_of(image):
    return Picture.from_image(image, BOX)


BADGES = {
    "64 pixels": lambda: badge(64),
    "averaged": lambda: badge(100, method=Image.Resampling.BOX),
    "transparent": lambda: badge(96, (0, 0, 0, 0)),
    "jpeg": lambda: as_jpeg(badge(128), 80),
    "poor jpeg": lambda: as_jpeg(badge(200), 45),
    "gif": lambda: badge(120).convert("RGB").quantize(48, Image.Quantize.FASTOCTREE),
    "enlarged": lambda: badge(100).resize((400, 400), Image.Resampling.BICUBIC),
}


@pytest.mark.parametrize("make", BADGES.values(), ids=BADGES)
def test_a_logo_gives_its_true_colours_and_smooth_outlines(make):
    layers = to_drawing(picture_of(make()), 8).layers
    apart = colour.distances([NAVY, YELLOW, RED, GREEN, WHITE], [layer.fill for layer in layers])
    assert len(layers) == 5
    assert apart.min(axis=1).max() < 5
    navy, _, red, green, white = (areas.region(layers[index].paths) for index in apart.argmin(axis=1))
    centre = shapely.Point(50, 50)
    assert shapely.hausdorff_distance(navy, centre.buffer(44) - centre.buffer(36)) < 0.7
    assert centre.buffer(23).covers(red)
    assert green.area == pytest.approx(np.pi * 3.5**2, rel=0.2)
    assert white.area == pytest.approx(240, rel=0.08)


def test_a_grid_has_no_fringe_in_a_palette_that_is_given():
    grid = to_grid(picture_of(badge(96)), View.of(BOX, 300), 5, (RED, NAVY, YELLOW, GREEN, WHITE))
    rows, columns = np.nonzero(grid.cells == 0)
    assert np.hypot(rows - 150, columns - 150).max() < 3 * 23


def test_a_turned_logo_has_the_same_colours():
    upright = picture_of(badge(96))
    turned = upright.transformed(Affine.turn(30))
    assert to_grid(turned, turned.view, 8).palette == to_grid(upright, upright.view, 8).palette


def test_white_that_is_enclosed_can_be_a_hole():
    assert WHITE not in [layer.fill for layer in to_drawing(picture_of(badge(96)), white_is_bare=True).layers]


def test_a_line_finer_than_a_pixel_keeps_going():
    image = Image.new("RGB", (800, 800), WHITE)
    ImageDraw.Draw(image).line((100, 100, 700, 500), "black", 7)
    (layer,) = to_drawing(picture_of(image.resize((100, 100), Image.Resampling.BOX))).layers
    assert (len(layer.paths), colour.lightness(layer.fill) < 0.3) == (1, True)


@pytest.mark.parametrize(("ground", "quality"), [(WHITE, 0), (WHITE, 70), ("#102040", 70)])
def test_fine_lettering_keeps_a_colour_of_its_own(ground, quality):
    image, font = Image.new("RGB", (1000, 500), ground), f"{font_roboto.font_directory}/Roboto-Regular.ttf"
    pen = ImageDraw.Draw(image)
    pen.rectangle((50, 50, 400, 250), "#202020" if ground == WHITE else WHITE)
    pen.circle((700, 150), 100, "#1478C8")
    pen.text((50, 330), "Riverside club 1904", "#2E8B57", ImageFont.truetype(font, 85))
    image = image.resize((220, 110), Image.Resampling.LANCZOS)
    layers = to_drawing(picture_of(as_jpeg(image, quality) if quality else image), 8).layers
    apart = colour.distances(["#2E8B57"], [layer.fill for layer in layers])[0]
    assert (len(layers), apart.min() < 12) == (4, True)
    assert layers[apart.argmin()].bounds.width > 70


def test_a_small_vivid_colour_outlasts_a_second_shade():
    pixels = np.repeat(colour.to_array([WHITE, NAVY, "#2A4870", RED]), [5000, 3000, 2000, 30], axis=0)
    assert colour.choose_palette(pixels, 3) == (NAVY, RED, WHITE)


def photograph(channels):
    noise = np.random.default_rng(1).normal(size=(200, 200, channels))
    smooth = ndimage.gaussian_filter(noise, (9, 9, 0))
    return Image.fromarray((128 + 50 * smooth / smooth.std() + 2 * noise).clip(0, 255).astype(np.uint8).squeeze())


def on_paper(image):
    paper = Image.new("RGB", (400, 400), WHITE)
    paper.paste(image, (100, 100))
    return paper


UNCHANGED = {
    "photograph": lambda: photograph(3),
    "grey photograph": lambda: photograph(1),
    "photograph on white": lambda: on_paper(photograph(3)),
    "gradient on white": lambda: on_paper(Image.linear_gradient("L").resize((200, 200))),
    "soft shadow": lambda: on_paper(Image.new("L", (200, 200))).filter(ImageFilter.GaussianBlur(25)),
    "hard edges": lambda: badge(96, method=Image.Resampling.NEAREST),
    "pixel art": lambda: Image.fromarray(np.random.default_rng(1).integers(0, 5, (24, 24), np.uint8) * 60),
}


@pytest.mark.parametrize("make", UNCHANGED.values(), ids=UNCHANGED)
def test_what_is_not_a_soft_logo_is_left_as_it_is(make):
    picture = picture_of(make())
    assert without_blends(picture) is picture
