"""The specimens are those of ICAO Doc 9303."""

from random import Random

import pytest

from warraq.support import mrz
from warraq_export.synth.text.travel import machine_readable_zone

LAYOUTS = {layout.name: layout for layout in mrz.DOCUMENTS + mrz.VISAS}
SPECIMENS = {
    "TD3": "P<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<<<<<<<<<L898902C36UTO7408122F1204159ZE184226B<<<<<10",
    "TD2": "I<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<D231458907UTO7408122F1204159<<<<<<<6",
    "TD1": "I<UTOD231458907<<<<<<<<<<<<<<<7408122F1204159UTO<<<<<<<<<<<6ERIKSSON<<ANNA<MARIA<<<<<<<<<<",
    "MRV-B": "V<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<L8988901C4XXX4009078F9612109<<<<<<<<",
}


@pytest.mark.parametrize("name", SPECIMENS)
def test_a_specimen_holds_and_gives_its_fields(name):
    layout, text = LAYOUTS[name], SPECIMENS[name]
    assert all(glyph in allowed for glyph, allowed in zip(text, layout.characters, strict=True))
    assert layout.failed_checks(text) == []
    assert layout.fields(text).items() >= {"surname": "ERIKSSON", "given_names": "ANNA MARIA", "sex": "F"}.items()


@pytest.mark.parametrize("name", ["TD1", "TD2", "TD3"])
def test_a_wrong_digit_fails_its_own_check_and_the_overall_one(name):
    assert LAYOUTS[name].failed_checks(SPECIMENS[name].replace("740812", "740813")) == ["birth_check", "overall_check"]


def test_a_long_number_runs_on_into_the_optional_data():
    text = SPECIMENS["TD1"].replace("D231458907<<<<<", "D23145890<7349<")
    assert LAYOUTS["TD1"].fields(text)["number"] == "D23145890734"
    assert "number_check" not in LAYOUTS["TD1"].failed_checks(text)


@pytest.mark.parametrize("seed", range(12))
def test_the_simulators_zones_hold(seed):
    lines = machine_readable_zone(Random(seed), ["Salma", "Haddad"])
    (layout,) = (layout for layout in mrz.DOCUMENTS if layout.width == len(lines[0]))
    assert (len(lines), layout.failed_checks("".join(lines))) == (layout.height, [])
