import re

import pytest

from warraq.forms.values.patterns import fits_pattern, pattern_fault


@pytest.mark.parametrize(
    "pattern", ["[0-9]{4}", r"(?!0000)\d{,4}", r"(\d)\1.*", r"07[789]\d\Z", r"(\d+)+", "[(]|[]0-9]+"]
)
def test_a_pattern_means_what_it_does_to_python(pattern):
    assert pattern_fault(pattern) == ""
    for text in ("0000", "0791", "112", "12345"):
        assert fits_pattern(pattern, text) == bool(re.fullmatch(pattern, text))


@pytest.mark.parametrize("pattern", [r"(\d+)+5", "(1|1)*[^1]", r"(\d*)*\1[^1]"])
def test_a_pattern_that_would_backtrack_for_years_gives_its_answer(pattern):
    assert not fits_pattern(pattern, "1" * 60)


def test_what_a_template_may_not_have():
    assert "not a regular expression" in pattern_fault("[0-9")
    assert "repeats more" in pattern_fault(r"((\d{1000}){1000}){1000}")
