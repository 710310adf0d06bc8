import re
from pathlib import Path

import numpy as np
import pytest
import shapely

from pipeline.base.errors import JobError
from pipeline.context import Context
from pipeline.geometry import areas, curves
from pipeline.patterns.lsystem import LSystem
from tests.support import build, fabricate

PAPER_RULES = {
    1: "- P^4 F^3 R P^-4 F L P^4 R F P^-4 L F^3 +",
    2: "- P^8 F R P^-8 L F^5 P^8 R F P^-8 F L P^8 F R P^-8 F^3 L P^8 R F P^-8 L F^7 +",
    3: "- P^12 F R P^-12 L F P^12 F^7 R P^-12 F L P^12 R F P^-12 F L P^12 F R P^-12 L F P^12 R F^5 P^-12 F L "
    "P^12 R F P^-12 L F^11 +",
}


def layer(context=None, **keys):
    return build({"type": "lsystem", **keys}, context).layers[0]


def assert_alike(one, other):
    np.testing.assert_allclose(one.paths.points, other.paths.points, atol=1e-9)
    np.testing.assert_array_equal(one.paths.bulges, other.paths.bulges)


@pytest.mark.parametrize("levels", [[1], [2], [3], [2, 2], [3, 2, 1]])
def test_the_papers_rules_give_the_built_in_figures(levels):
    typed = build({"type": "lsystem", "rules": {"P": [PAPER_RULES[n] for n in levels]}})
    built_in = build({"type": "fractal-pied-de-poule", "levels": levels})
    assert_alike(typed.layers[0], built_in.layers[0])
    assert typed.layers[0].spacing.pitch == pytest.approx(built_in.layers[0].spacing.pitch)
    assert typed.lattice == pytest.approx(built_in.lattice)


def test_the_last_rule_serves_all_deeper_levels():
    typed = layer(rules={"P": [PAPER_RULES[2], PAPER_RULES[1]]}, depth=3)
    assert_alike(typed, build({"type": "fractal-pied-de-poule", "levels": [2, 1, 1]}).layers[0])


def test_a_rule_that_does_not_tessellate_has_no_lattice():
    assert build({"type": "lsystem", "rules": {"P": "P-P++P-P"}, "angle": 60}).lattice is None


@pytest.mark.parametrize(
    ("preset", "steps", "is_simple"),
    [
        ("koch", 4**4, True),
        ("koch-snowflake", 3 * 4**4, True),
        ("Sierpiński", 3**4, True),
        ("hilbert", 4**4 - 1, True),
        ("dragon", 2**4, False),
        ("Gosper", 7**4, True),
    ],
)
def test_presets_have_their_known_lengths(preset, steps, is_simple):
    line = layer(preset=preset, depth=4)
    assert curves.lengths(line.paths).sum() / line.spacing.pitch == pytest.approx(steps)
    [string] = shapely.set_precision(areas.line_strings(line.paths), 1e-6)
    assert string.is_simple == is_simple


@pytest.mark.parametrize(
    "keys",
    [
        {"rules": {"A": "A-B--B+A++AA+B-", "B": "+A-BB--B-A++A+B"}},
        {"rules": ["A → A−B−−B+A++AA+B−", "B → +A−BB−−B−A++A+B"], "axiom": "A"},
        {"rules": "(A -> A-B--B+A++AA+B-), (B -> +A-BB--B-A++A+B)", "draw": "AB"},
        {"rules": "p₁ : A → A-B--B+A++AA+B-\np₂ : B → +A-BB--B-A++A+B"},
        {"rules": {"p1": "A → A-B--B+A++AA+B-", "p2": "B → +A-BB--B-A++A+B"}},
        {"rules": "L = L-R--R+L++LL+R-\nR = +L-RR--R-L++L+R\n"},
        {"rules": {"Fl": "Fₗ+Fᵣ++Fᵣ-Fₗ--FₗFₗ-Fᵣ+", "Fr": "Fr -> -Fl+FrFr++Fr+Fl--Fl-Fr"}, "plus": "left"},
    ],
)
def test_rules_may_be_written_as_books_print_them(keys):
    assert_alike(layer(**keys, angle=60, depth=2), layer(preset="gosper", depth=2))


def test_l_and_r_with_rules_of_their_own_are_not_half_circles():
    typed = layer(axiom="L", rules={"L": "-RF+LFL+FR-", "R": "+LF-RFR-FL+"}, angle=90, depth=3)
    assert_alike(typed, layer(preset="hilbert", depth=3))


def test_p_may_be_an_ordinary_letter_beside_an_f_that_is_rewritten():
    def plant(letter):
        return layer(axiom="X", rules={"X": f"F[+{letter}]-X", letter: "F[-X]+F", "F": "FF"}, depth=4)

    assert_alike(plant("P"), plant("Y"))


def test_pen_up_moves_make_the_cantor_set():
    paths = layer(rules={"F": "FfF", "f": "fff"}, depth=2, width=9).paths
    np.testing.assert_allclose(paths.starts, [0, 2, 6, 8])
    np.testing.assert_allclose(paths.ends, [1, 3, 7, 9])


def test_only_single_lines_avoid_touching_by_default():
    stages = [LSystem(rules={"F": rule}).default_stages() for rule in ("F+F-F", "F[+F]F", "FfF")]
    assert stages == [["avoid-touch"], [], []]


def test_letters_that_do_nothing_are_named():
    layer(context := Context(), axiom="F", rules={"F": "F+p", "X": "F"})
    assert ["nothing: p" in context.warnings[0], "never used: X" in context.warnings[1]] == [True, True]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"rules": {"P": "P+P+P+P"}, "angle": 90}, "ends where it starts"),
        ({"rules": {"F": "F+F+F"}, "angle": 120}, "ends where it starts"),
        ({"rules": {"P": "++"}}, "ends where it starts"),
        ({"rules": {"F": "FF"}, "depth": 100}, "explodes"),
        ({"axiom": "((F+F-)^1000000)^1000000"}, "explodes"),
        ({"rules": {"F": "(" * 200 + "F" + ")" * 200}}, "nest more than"),
        ({"rules": {"F": "F+" * 40_000}, "depth": 100}, "limit of 2,000,000"),
        ({"preset": "hilbert", "depth": 0}, "draw nothing"),
        ({"axiom": "f+f", "draw": "F"}, "draw nothing"),
        ({"preset": "kock"}, "Did you mean 'koch'"),
        ({"rules": ["F -> F+F", "F -> F-F"]}, "two rules"),
        ({"rules": "F+F"}, "which letter"),
        ({"rules": {"a<b": "F"}}, "cannot be the name"),
        ({"axiom": "F", "draw": [""]}, "cannot be the name"),
        ({"rules": {"F": "F(999999999)"}, "depth": 100}, "beyond measure"),
        ({"rules": {"F": "F(0.000001)"}, "depth": 100}, "beyond measure"),
        ({}, "nothing to draw"),
    ],
)
def test_bad_rules_are_refused_with_the_cause(keys, cause):
    with pytest.raises(JobError, match=cause):
        layer(**keys)


def test_an_exploding_rule_names_the_greatest_depth_that_works():
    with pytest.raises(JobError, match=r"greatest depth that works is 11\."):
        layer(preset="koch", depth=30)
    assert LSystem(preset="koch", depth=11).figure.count == 4**11


def test_a_syntax_error_gives_the_line_of_the_job_and_the_column_of_the_rule():
    Path("job.yaml").write_text(
        "pattern:\n  type: lsystem\n  rules:\n    P:\n      - P+P\n      - P -> P + ? P\noutputs: [machine: image]\n"
    )
    result = fabricate("check", "job.yaml")
    assert result.exit_code == 2
    assert re.search(r"line 6, pattern.rules.P.1: At column 10,", " ".join(result.stderr.split()))


@pytest.mark.parametrize(
    ("pattern", "coarser"),
    [
        ({"type": "lsystem", "preset": "koch", "depth": 5}, "`depth: 3`"),
        ({"type": "fractal-pied-de-poule", "levels": [3, 2, 1]}, "`levels: [3, 2]`"),
        ({"type": "fractal-pied-de-poule", "levels": [1]}, ""),
    ],
)
def test_a_line_that_is_too_fine_can_name_a_coarser_one(pattern, coarser):
    assert build(pattern).layers[0].spacing.coarser(5) == coarser


def test_a_depth_that_cannot_be_drawn_is_never_named_as_the_coarser_one():
    rules = {"P": "F|F X", "X": "F^9"}
    assert layer(rules=rules, depth=2).spacing.coarser(2) == ""
    with pytest.raises(JobError, match="ends where it starts"):
        layer(rules=rules, depth=1)


def test_one_straight_line_is_never_too_fine():
    assert layer(axiom="F^5000", heading="up", height=200).spacing.pitch == pytest.approx(200)


def test_a_dumped_pattern_means_the_same():
    pattern = LSystem.model_validate({"preset": "dragon", "rules": "F -> F+G, G -> F-G", "heading": 30})
    again = LSystem.model_validate(pattern.model_dump(by_alias=True, mode="json", exclude_none=True))
    assert_alike(again.build(Context()).layers[0], pattern.build(Context()).layers[0])
