import json
import resource
import sys

import cv2
import pytest

from helpers import PROSE, encoded, error_rate, line, page, run, saved


def test_a_batch_goes_on_past_bad_files_and_keeps_its_order(tmp_path):
    saved(tmp_path / "صورة أولى.jpg", page(PROSE[:1]))
    saved(tmp_path / "folder" / "blank.png", page([""]))
    (tmp_path / "empty.png").touch()
    inputs = ["missing.png", "./صورة أولى.jpg", "empty.png", "folder", "-"]
    done = run("read", *inputs, "--format", "json", cwd=tmp_path, input=encoded(page(PROSE[1:2])))
    rows = [json.loads(row) for row in done.out.splitlines()]
    assert done.returncode == 1
    assert [row["source"] for row in rows] == [*inputs[:3], "folder/blank.png", "-"]
    assert [row.get("error", row.get("text")) for row in rows] == [
        "no such file",
        PROSE[0],
        "the file is empty",
        "",
        PROSE[1],
    ]
    assert done.err.splitlines() == ["warraq: missing.png: no such file", "warraq: empty.png: the file is empty"]
    assert set(rows[1]["lines"][0]["words"][0]) == {"text", "confidence", "box"}


@pytest.mark.parametrize("threads", [1, 2])
def test_lines_that_are_read_together_read_as_they_do_alone(tmp_path, lines, threads):
    texts = [*PROSE, "", "باب", "٢٠٤٥٧"] * 5
    files = [saved(tmp_path / f"{number}.png", line(text or " ")) for number, text in enumerate(texts)]
    done = run(
        "read", *files[:9], "missing.png", *files[9:], "--unit", "line", "--format", "json", "--threads", threads
    )
    rows = [json.loads(row) for row in done.out.splitlines()]
    assert rows.pop(9) == {"source": "missing.png", "error": "no such file"}
    assert rows == [lines.read(file).to_dict() for file in files]
    assert error_rate(texts, "\n".join(row["text"] for row in rows)) < 0.02


@pytest.mark.parametrize(
    "options",
    [
        ["--unit", "book"],
        ["--model", "none"],
        ["--lexicon", "none.txt"],
        ["--threads", "0"],
        ["-o", "a.png"],
        ["-o", "no/a.txt"],
    ],
)
def test_wrong_usage_harms_nothing(tmp_path, options):
    before = saved(tmp_path / "a.png", line("باب")).read_bytes()
    done = run("read", "a.png", *options, cwd=tmp_path)
    assert (done.returncode, done.out, bool(done.err)) == (2, "", True)
    assert (tmp_path / "a.png").read_bytes() == before


@pytest.mark.parametrize("model", ["text", "print-svm", "thuluth-match", "frames-mlp", "moments-pnn"])
def test_annotated_pictures_of_every_method_that_reads_pages(tmp_path, model):
    inputs = [saved(tmp_path / folder / "a.png", page(PROSE[:2])) for folder in "xy"]
    done = run("read", *inputs, "--model", model, "--annotate", tmp_path / "out", "--format", "json")
    assert [len(json.loads(row)["lines"]) for row in done.out.splitlines()] == [2, 2]
    pictures = [cv2.imread(str(file)) for file in (tmp_path / "out").iterdir()]
    assert len(pictures) == 2
    on_the_input = pictures[0][:, : pictures[0].shape[1] // 2][: len(page(PROSE[:2]))]
    assert (on_the_input[..., 0] != on_the_input[..., 2]).mean() > 0.002


def test_an_oversized_picture_is_refused_under_a_memory_cap(tmp_path):
    (tmp_path / "vast.pgm").write_bytes(b"P5 13000 13000 255\n")
    done = run(
        "read", tmp_path / "vast.pgm", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (512 * 2**20,) * 2)
    )
    assert (done.returncode, "limit of 128 megapixels" in done.err) == (1, True)


def test_reading_imports_nothing_heavy_and_turns_telemetry_off(tmp_path):
    script = (
        "import os, sys; os.environ.pop('ORT_DISABLE_TELEMETRY', 0); import warraq; "
        "assert 'onnxruntime' not in sys.modules and os.environ['ORT_DISABLE_TELEMETRY'] == '1'; "
        "warraq.read(sys.argv[1]); "
        "print({'fpdf', 'pypdfium2', 'starlette', 'paho', 'sklearn', 'torch', 'onnx'} & sys.modules.keys())"
    )
    assert run("-c", script, saved(tmp_path / "a.png", page()), program=[sys.executable]).out == "set()\n"


def test_models_and_completion():
    assert "CC BY-NC-SA 4.0" in run("models").out
    words = {"_WARRAQ_COMPLETE": "complete_bash", "COMP_WORDS": "warraq re", "COMP_CWORD": "1"}
    assert set(run(env=words).out.split()) == {"read", "records"}
