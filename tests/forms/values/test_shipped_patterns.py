import pytest

from helpers import EXAMPLES
from warraq.forms.template_file import load_template

phonenumbers = pytest.importorskip("phonenumbers")


@pytest.mark.parametrize(
    ("example", "name", "region", "start"),
    [
        ("identity/egypt", "mobile", "EG", "0"),
        ("identity/emirates", "mobile", "AE", "0"),
        ("identity/jordan", "mobile", "JO", "0"),
        ("identity/saudi-arabia", "mobile", "SA", "0"),
        ("household", "phone", "JO", "07"),
    ],
)
def test_a_phone_pattern_takes_just_the_mobile_numbers_of_its_plan(example, name, region, start):
    (spec,) = (spec for spec in load_template(EXAMPLES / f"{example}.toml").fields if spec.name == name)
    code = phonenumbers.country_code_for_region(region)

    def is_mobile(number):
        kind = phonenumbers.number_type(phonenumbers.PhoneNumber(code, int(number)))
        return kind in (phonenumbers.PhoneNumberType.MOBILE, phonenumbers.PhoneNumberType.FIXED_LINE_OR_MOBILE)

    numbers = [f"0{prefix}".ljust(spec.cells, "3") for prefix in range(1000, 10000)]
    numbers = [number for number in numbers if number.startswith(start)]
    assert [number for number in numbers if not spec.check(number)] == list(filter(is_mobile, numbers))
