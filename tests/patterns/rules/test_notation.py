import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.base.errors import JobError
from pipeline.patterns.rules.notation import MAX_NESTING, Group, Letter, Turn, parse_rule


def test_powers_groups_branches_and_arguments_are_read():
    assert parse_rule("-(P F(2.5))^-3 [+(30) f] |") == (
        Turn(-1),
        Group((Group((Letter("P"), Letter("F", 2.5))),), -3),
        Group((Turn(1, 30), Letter("f")), is_branch=True),
        Turn(1, 180),
    )


@pytest.mark.parametrize(
    "pasted",
    [
        "−P⁻¹²F³+₆₀",
        "– P^{-12} F^{3} +_{60}",
        "—P^(−12)\u00a0F^3\u200b＋60°",
        "-𝐅⁻¹² 𝐹³ +(60º)",
        "- P ^ -12\nF ³ +_60",
        "-P^-12F^+3+(60,0)",
    ],
)
def test_pasted_signs_and_superscripts_read_as_typed_ones(pasted):
    assert parse_rule(pasted) == parse_rule("- P^-12 F^3 +(60)")


def test_letters_with_rules_may_be_digits_or_longer_names():
    assert parse_rule("+1FₗFr", ["1", "Fl", "Fr"]) == (Turn(1), Letter("1"), Letter("Fl"), Letter("Fr"))


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("F+(F F", "column 3", "never closed"),
        ("F F)", "column 4", "closes no bracket"),
        ("[F+F)", "column 5", "closes no bracket"),
        ("F F^x", "column 4", "whole number"),
        ("F^1.5", "column 2", "whole number"),
        ("^2 F", "column 1", "follows nothing"),
        ("P⁴ P4", "column 5", "stands alone"),
        ("F & F", "column 3", "no meaning"),
        ("F F(0)", "column 3", "longer than zero"),
        ("F^" + "9" * 5000, "column 2", "past the limit"),
        ("F F\n F ?", "column 4 of its line 2", "no meaning"),
        ("(" * 5000, f"column {MAX_NESTING + 1}", "nest more than"),
    ],
    ids=lambda value: value[:12],
)
def test_a_syntax_error_points_at_its_column(text, place, cause):
    with pytest.raises(JobError, match=f"At {place},.*{cause}"):
        parse_rule(text)


@given(st.text("FPRL+-−|()[]^{}_⁻²₃09.,° \n½é", max_size=25))
def test_any_text_is_read_or_refused_with_a_column(text):
    try:
        assert isinstance(parse_rule(text), tuple)
    except JobError as error:
        assert "column" in error.cause
