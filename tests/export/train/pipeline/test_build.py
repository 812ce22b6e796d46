import shutil
import signal
import subprocess
import time
from random import Random

import cv2
import numpy as np
import pytest
import tomlkit

from export_helpers import EXPORT
from helpers import FONT, run
from warraq.errors import UsageError
from warraq.inference.library import SHIPPED, Library
from warraq_export.synth.forms.font_filler import FontHand
from warraq_export.train.pipeline.build import plan
from warraq_export.train.pipeline.stages import load_stages


def test_no_shipped_model_is_stale():
    stages = load_stages(SHIPPED / "pipeline.toml")
    assert plan(stages, SHIPPED, None) == {}
    assert stages.keys() == {file.stem for file in SHIPPED.glob("*.onnx")}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[cels]", "did you mean 'cells'"),
        ('[ink]\nneeds = ["cells"]', "needs 'cells', which has no stage"),
        ('[ink]\nneeds = ["cells"]\n[cells]\nneeds = ["ink"]', "need each other"),
        ('[ink]\nfrom = "ink.onnx"', "digest"),
        ("[ink]\nsteps = 0", "'steps' must be from 1"),
        ("version = 2", "upgrade Warraq"),
    ],
)
def test_a_faulty_pipeline_is_refused_with_the_cause(tmp_path, text, cause):
    (tmp_path / "pipeline.toml").write_text(text)
    with pytest.raises(UsageError, match=cause):
        load_stages(tmp_path / "pipeline.toml")


class Project:
    def __init__(self, folder):
        self.folder, self.models = folder, folder / "models"
        (folder / "data" / "text").mkdir(parents=True)
        (folder / "data" / "text" / "names_given.txt").write_text("محمد\nسعد\nخالد\nسلمى", "utf-8")
        places = ("--data", "data", "--pipeline", "pipeline.toml", "-o", "models", "--work", "work")
        self.command = ["build", *places]

    def describe(self, **stages):
        (self.folder / "pipeline.toml").write_text(tomlkit.dumps(stages))

    def build(self, *more):
        return run(*self.command, *more, program=EXPORT, cwd=self.folder)


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_only_what_is_stale_is_trained_and_a_dry_run_says_why(project):
    kept = {"from": Library().load("marks").version, "steps": 0}
    font = {"steps": 20, "fonts": [str(FONT.path)], "data": ["text"], "needs": ["marks"]}
    project.describe(**{"marks": kept, "thuluth-match": font})
    assert ("thuluth-match: it has not been built" in project.build("--dry-run").out, project.models.exists()) == (
        True,
        False,
    )
    assert project.build().out.splitlines()[2:] == ["wrote marks.onnx", "wrote thuluth-match.onnx"]
    assert project.build().out == "nothing is stale\n"

    project.describe(**{"marks": kept, "thuluth-match": font | {"seed": 1}})
    (project.folder / "data" / "text" / "more.txt").write_text("عمر", "utf-8")
    (project.models / "marks.onnx").write_bytes(b"damaged")
    marks, font = project.build("--dry-run").out.splitlines()
    assert "it is not the released" in marks
    assert "changed: seed, model marks, data text" in font


def test_missing_data_or_a_missing_release_is_named_before_any_training(project):
    project.describe(ink={"data": ["characters"]})
    assert "characters: [ink] trains on this, and it is missing" in project.build().err
    project.describe(ink={"from": "0123456789ab"})
    assert "the released model 0123456789ab is not in" in project.build().err


@pytest.mark.torch
def test_a_killed_build_goes_on_where_it_stopped(project):
    project.describe(marks={"from": Library().load("marks").version, "steps": 60})
    first = subprocess.Popen([*EXPORT, *project.command, "--cores", "1"], cwd=project.folder)
    while first.poll() is None and not any(project.folder.glob("work/*/marks.checkpoint")):
        time.sleep(0.05)
    first.send_signal(signal.SIGKILL)
    first.wait()
    assert "wrote marks.onnx" in project.build("--cores", 1).out
    assert "resuming from step" in (project.folder / "work" / "marks.log").read_text("utf-8")


def drawn_collection(folder):
    """Twelve writers of the shipped font, in the place of a public set."""
    rng, labels = Random(0), [*"ابتجدسعمهي٠١٢٣٤٥٦٧٨٩"] * 12
    images = [cv2.resize(255 - FontHand(FONT, rng).cell(label), (48, 48)) for label in labels]
    (folder / "characters" / "ahcd").mkdir(parents=True)
    writers = np.arange(len(labels)) // 20
    np.savez(folder / "characters" / "ahcd" / "train.npz", images=images, labels=labels, writers=writers)
    (folder / "fonts").mkdir()
    shutil.copy(FONT.path, folder / "fonts")


@pytest.mark.torch
def test_the_whole_pipeline_runs_at_a_tiny_size_and_ends_with_a_verdict_for_its_models(project):
    drawn_collection(project.folder / "data")
    stages = {}
    for name, stage in load_stages(SHIPPED / "pipeline.toml").items():
        steps = 300 if name == "verdict" else 30 if "-" in name else 2
        data = ["characters", "fonts", "text"]
        stages[name] = {"steps": steps, "needs": list(stage.needs), "data": data, "fonts": [str(FONT.path)]}
        if name in ("ink", "cells", "codes", "marks", "characters", "text"):  # or the verdict would see nothing right
            stages[name]["from"] = Library().load(name).version
    project.describe(**stages)
    done = project.build()
    assert (done.returncode, done.out.count("wrote ")) == (0, len(stages)), done.err
    built = {file.stem: Library().load(file) for file in project.models.glob("*.onnx")}
    assert built["verdict"].card.calibration["fitted_to"] == {
        name: built[name].version for name in stages["verdict"]["needs"]
    }
    assert project.build().out == "nothing is stale\n"
