import subprocess
import sys
from pathlib import Path

from helpers import ROOT
from warraq.config import load_config


def test_systemd_accepts_the_unit(tmp_path):
    unit = (ROOT / "systemd" / "warraq.service").read_text()
    (tmp_path / "warraq.service").write_text(unit.replace("/opt/warraq/current/bin", str(Path(sys.executable).parent)))
    done = subprocess.run(["systemd-analyze", "verify", tmp_path / "warraq.service"], capture_output=True, text=True)
    assert (done.returncode, "warraq" in done.stderr) == (0, False), done.stderr


def test_the_shipped_configurations_load():
    assert load_config(ROOT / "systemd" / "warraq.toml").camera.kind == "picamera2"
    assert all(path.exists() for path in load_config(ROOT / "examples" / "demo.toml").forms)


def test_the_cameras_driver_is_loaded_before_the_devices_are_resolved():
    lines = (ROOT / "systemd" / "warraq.service").read_text().splitlines()
    assert {"Wants=modprobe@videodev.service", "After=modprobe@videodev.service"} <= set(lines)
