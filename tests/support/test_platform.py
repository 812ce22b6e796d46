import os
import re
from pathlib import Path

import pytest

import warraq
from warraq.support import durable, platform

ONLY_SOME_SYSTEMS = r"\b(fcntl|import pwd|geteuid|chown|pread|SIGPIPE|SIGKILL|CLOCK_BOOTTIME|CDLL|os\.fork)\b"


def test_no_other_module_calls_what_some_systems_lack():
    files = Path(warraq.__file__).parent.rglob("*.py")
    assert [file.name for file in files if re.search(ONLY_SOME_SYSTEMS, file.read_text("utf-8"))] == ["platform.py"]


@pytest.mark.parametrize("is_windows", [False, True])
def test_a_folder_has_one_holder_at_a_time(tmp_path, monkeypatch, is_windows):
    monkeypatch.setattr(platform, "IS_WINDOWS", is_windows)
    descriptor = durable.hold(tmp_path)
    with pytest.raises(BlockingIOError):
        durable.hold(tmp_path)
    assert not durable.is_abandoned(tmp_path)
    os.close(descriptor)
    assert durable.is_abandoned(tmp_path)


def test_a_file_that_is_being_written_is_not_swept_away(tmp_path):
    (tmp_path / ".warraq-killed.partial").touch()
    with durable.replacing(tmp_path / "new") as partial:
        durable.remove_partial_files(tmp_path)
        assert list(tmp_path.iterdir()) == [partial]
