import importlib.util
import os
from random import Random

import pytest
from hypothesis import settings

import warraq
from helpers import EXAMPLES, FONT
from warraq.forms.template_file import load_template
from warraq_export.synth.forms.font_filler import FontHand, FormFiller

pytest_plugins = ["kiosk_fixtures", "browser_fixtures"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    if item.get_closest_marker("torch") and not importlib.util.find_spec("torch"):
        pytest.skip("needs PyTorch")


@pytest.fixture(scope="session", autouse=True)
def no_installed_models(tmp_path_factory):
    os.environ["WARRAQ_MODELS"] = str(tmp_path_factory.mktemp("installed"))


@pytest.fixture(scope="session")
def pages():
    return warraq.Reader()


@pytest.fixture(scope="session")
def lines():
    return warraq.Reader(unit="line")


@pytest.fixture(scope="session")
def intake_filler():
    return FormFiller(load_template(EXAMPLES / "intake.toml"), FontHand(FONT, Random(0)))


@pytest.fixture
def intake(intake_filler):
    intake_filler.rng.seed(0)
    return intake_filler
