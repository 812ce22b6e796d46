import errno
import json
import os
import socket
from pathlib import Path

import pytest

from helpers import EXAMPLES, content, run
from warraq import UsageError
from warraq.config import load_config
from warraq.inference.library import SHIPPED
from warraq.records.store import Store
from warraq_export.evaluate.system.endurance import kill_benchmark
from warraq_export.evaluate.system.processes import KioskProcess


def test_it_notifies_systemd_survives_a_damaged_model_and_stops_cleanly(tmp_path, upload):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0{tmp_path}")
        systemd.settimeout(60)
        kiosk = KioskProcess(
            tmp_path,
            [EXAMPLES / "intake.toml"],
            environment={"NOTIFY_SOCKET": f"@{tmp_path}", "WATCHDOG_USEC": "2000000"},
        )
        assert run("models", "install", SHIPPED / "characters.onnx", "--config", kiosk.config).returncode == 0
        next(kiosk.state.glob("models/characters/*.onnx")).write_bytes(b"damaged")
        with kiosk:
            assert [systemd.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
            _, record = kiosk.call("/v1/records", upload["good"])
            assert json.loads(run("records", "export", "--config", kiosk.config).out)["id"] == record["id"]
            assert "already running" in run("serve", "--config", kiosk.config).err
            assert kiosk.stop() == 0
    assert "using the one before it" in kiosk.log.read_text()
    assert "back at version" in run("models", "rollback", "--config", kiosk.config).out


def test_sigkill_loses_and_doubles_nothing():
    assert "0 lost, 0 doubled; integrity ok" in next(kill_benchmark(4))


def test_the_doctor_notices_a_clock_that_went_back(tmp_path):
    (tmp_path / "warraq.toml").write_text('state_dir = "."')
    Store(tmp_path).add(content() | {"time": "2999-01-01T00:00:00Z"})
    done = run("doctor", cwd=tmp_path)
    assert (done.returncode, "problem clock" in done.out) == (1, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('listen = "8420"', "'listen' must be an address and a port"),
        ("retention = 3", "did you mean 'retention_days'"),
        ("[mqtt]\nport = 1883", r"\[mqtt\]: 'host' is missing"),
        ('[camera]\nkind = "web"', "'kind' must be one of"),
        ("version = 2", "upgrade Warraq"),
    ],
)
def test_configuration_mistakes(tmp_path, text, message):
    (tmp_path / "a.toml").write_text(f'state_dir = "state"\n{text}')
    with pytest.raises(UsageError, match=f"a.toml: .*{message}"):
        load_config(tmp_path / "a.toml")


def test_a_working_folder_that_cannot_be_entered_is_passed_over(tmp_path, monkeypatch):
    def stat(path, *_, real=os.stat, **options):
        if not os.path.isabs(path):
            raise PermissionError(errno.EACCES, "Permission denied", path)
        return real(path, **options)

    (tmp_path / "etc.toml").write_text('state_dir = "state"')
    monkeypatch.setattr("warraq.config._DEFAULT_PATHS", (Path("warraq.toml"), tmp_path / "etc.toml"))
    with monkeypatch.context() as patch:
        patch.setattr(os, "stat", stat)
        config = load_config(None)
    assert config.state_dir == tmp_path / "state"
