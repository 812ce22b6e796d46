import pytest

from warraq.config import Config
from warraq.support.keys import SecretKey

FORM = """id = "visit"
[[register]]
name = "people"
file = "../books/المرضى.csv"

[[field]]
name = "number"
label = "الرقم"
kind = "digits"
cells = 6
register = "people.ID"

[[field]]
name = "town"
label = "المدينة"
kind = "text"
lexicon = "towns.txt"
"""


@pytest.fixture
def key(tmp_path):
    (key := SecretKey()).save(tmp_path / "office.key")
    return key


@pytest.fixture
def office(tmp_path, key):
    """Its one form has a list, and a register in another folder."""
    for folder in ("forms", "books"):
        (tmp_path / folder).mkdir()
    (tmp_path / "forms" / "visit.toml").write_text(FORM, "utf-8")
    (tmp_path / "forms" / "towns.txt").write_text("الزرقاء\nإربد\n", "utf-8")
    (tmp_path / "books" / "المرضى.csv").write_text("diagnosis;id\nasthma;100200\ngout;300400\n", "utf-8")
    return Config(tmp_path / "office", forms=(tmp_path / "forms" / "visit.toml",), key_files=(tmp_path / "office.key",))


@pytest.fixture
def site(tmp_path, key):
    """A kiosk's configuration."""
    return Config(tmp_path / "kiosk", office_key=key.public)
