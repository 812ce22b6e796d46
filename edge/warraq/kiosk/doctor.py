"""What is wrong with a device, and how to mend it."""

import os
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path

from warraq.config import Config, MqttConfig
from warraq.errors import WarraqError
from warraq.forms.fields.crops import crop_fields
from warraq.forms.registration.register import SheetError, register
from warraq.forms.schema.reasons import REASONS
from warraq.forms.schema.template import Template
from warraq.forms.template_file import load_template
from warraq.inference.compatibility import misfits
from warraq.inference.library import Library
from warraq.inputs.camera import DeviceError
from warraq.inputs.tablet import Tablet
from warraq.kiosk.devices import open_camera
from warraq.kiosk.findings import Finding, sealing_findings
from warraq.records.events import stamp
from warraq.records.store import RESERVE
from warraq.records.store.catalogue import Catalogue
from warraq.records.store.database import Database
from warraq.records.store.folder import FILE_NAME, has_store, require_salvaged
from warraq.records.store.retention import EARLIEST
from warraq.support.arrays import Grey

_GOOD_RESOLUTION = 5.0  # pixels a millimetre, at which the dot-like zero is safe from dust
_UNDER_VOLTAGE_NOW, _UNDER_VOLTAGE_SINCE_BOOT = 1, 1 << 16
_HOT = 80
_ROOMY_PACKET = 16_000  # bytes; a record takes some 200 for each field


def examine(config: Config | None, system: Path = Path("/sys")) -> Iterator[Finding]:
    yield from _models(Library(config.models_dir if config else None))
    templates = []
    for path in config.forms if config else ():
        try:
            templates.append(load_template(path))
            yield Finding("form", "ok", templates[-1].id)
        except WarraqError as error:
            yield Finding("form", "problem", str(error))
    yield from _registers(templates)
    if config and config.pack:
        yield Finding("pack", "ok", str(config.pack))
    yield from _camera(config, templates)
    yield _tablet(config)
    yield _disk(config.state_dir if config else Path.cwd())
    records, newest = _records(config.state_dir) if config else (None, "")
    if records:
        yield records
    if config:
        yield from sealing_findings(config, system.parent)
    yield _clock(newest)
    yield _power(system)
    yield _heat(system)
    if config and config.mqtt:
        yield _broker(config.mqtt)


def _models(library: Library) -> Iterator[Finding]:
    good = []
    try:
        names = library.names()
    except PermissionError as error:
        yield Finding("models", "problem", f"{error.filename} cannot be read by this user; run as the service's user")
        return
    for name in dict.fromkeys(["text", "characters", *names]):
        try:
            model = library.load(name)
        except (WarraqError, OSError) as error:
            yield Finding("models", "problem", f"{error}; install Warraq again")
            continue
        good.append(name)
        if model.path != library.candidates(name)[0]:
            yield Finding(
                "models",
                "problem",
                f"the installed {name} is damaged and not in use; run `warraq models rollback {name}`",
            )
    with suppress(WarraqError, OSError):  # a model that does not load is named above
        yield from [Finding("models", "problem", misfit) for misfit in misfits(library)]
    yield Finding("models", "ok", ", ".join(good))


def _registers(templates: list[Template]) -> Iterator[Finding]:
    for each in {it.path: it for template in templates for it in template.rules.registers.values()}.values():
        columns = ", ".join(filter(None, each.index.header))
        text = f"'{each.name}' is never sealed: whoever has this card can read its columns {columns}"
        yield Finding("register", "note", f"{text}. A pack carries only those that its form names")


def _camera(config: Config | None, templates: list[Template]) -> Iterator[Finding]:
    if config is None or config.camera is None:
        yield Finding("camera", "note", "none is configured; add [camera] to use one")
        return
    try:
        with closing(open_camera(config.camera)) as camera:
            for _ in range(5):  # exposure and focus settle
                camera.preview()
                time.sleep(0.1)
            grey = camera.capture()
    except DeviceError as error:
        hint = "; if the kiosk is running, stop it first: sudo systemctl stop warraq" * (error.state == "busy")
        yield Finding("camera", "problem", f"{error.state}: {error}{hint}")
        return
    yield Finding("camera", "ok", f"{grey.shape[1]}x{len(grey)}")
    if templates:
        yield _mounting(grey, templates)


def _mounting(grey: Grey, templates: list[Template]) -> Finding:
    try:
        template, pose = register(grey, templates)
        for view in crop_fields(template, pose):
            if view.problem:
                return Finding("mounting", "problem", f"field '{view.spec.name}': {REASONS[view.problem]}")
    except SheetError as error:
        if error.problem == "no_form":
            return Finding("mounting", "note", "lay a printed form under the camera and run this again")
        return Finding("mounting", "problem", error.cause)
    seen = f"'{template.id}' is seen sharply at {pose.resolution * 25.4:.0f} dpi"
    if pose.resolution < _GOOD_RESOLUTION:
        return Finding(
            "mounting",
            "problem",
            f"{seen}, under {_GOOD_RESOLUTION * 25.4:.0f}; lower the camera until the sheet fills the view",
        )
    return Finding("mounting", "ok", seen)


def _tablet(config: Config | None) -> Finding:
    if config is None or config.tablet is None:
        return Finding("tablet", "note", "none is configured; add [tablet] to use one")
    try:
        with closing(Tablet(config.tablet or None)) as tablet:
            return Finding("tablet", "ok", tablet.name)
    except DeviceError as error:
        return Finding("tablet", "problem", f"{error.state}: {error}")


def _disk(folder: Path) -> Finding:
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))
    if not os.access(existing, os.W_OK):
        return Finding("disk", "problem", f"{existing} cannot be written by this user; run as the service's user")
    free = shutil.disk_usage(existing).free
    if free < 10 * RESERVE:
        return Finding(
            "disk", "problem", f"only {free >> 20} MB free; export and delete old records, or set retention_days"
        )
    return Finding("disk", "ok", f"{free >> 20} MB free")


def _records(folder: Path) -> tuple[Finding, str]:
    """With the time of the newest."""
    try:
        require_salvaged(folder)
        if not has_store(folder):
            return Finding("records", "note", "there is no store yet; the kiosk makes one when it starts"), ""
        with closing(Database(folder / FILE_NAME, read_only=True)) as db:
            db.check_whole()
            stored, waiting, newest = Catalogue(db).summary()
    except WarraqError as error:
        return Finding("records", "problem", str(error)), ""
    return Finding("records", "ok", f"{stored} stored, {waiting} events to deliver"), newest


def _clock(newest_record: str) -> Finding:
    now = datetime.now(UTC)
    if now < EARLIEST or stamp(now.timestamp()) < newest_record:
        return Finding(
            "clock",
            "problem",
            f"{now:%Y-%m-%d %H:%M} UTC is in the past; set it with `sudo date -s`, and fit a clock battery",
        )
    return Finding("clock", "ok", f"{now:%Y-%m-%d %H:%M} UTC; with no network, compare it with a watch")


def _power(system: Path) -> Finding:
    flags = None
    with suppress(OSError, ValueError, subprocess.SubprocessError):
        flags = int(
            subprocess.run(["vcgencmd", "get_throttled"], capture_output=True, text=True, timeout=3).stdout.partition(
                "="
            )[2],
            16,
        )
    for alarm in system.glob("class/hwmon/*/in0_lcrit_alarm"):
        with suppress(OSError, ValueError):
            flags = (flags or 0) | int(alarm.read_text())
    if flags is None:
        return Finding("power", "note", "this is not a Raspberry Pi, so it cannot be checked")
    if flags & (_UNDER_VOLTAGE_NOW | _UNDER_VOLTAGE_SINCE_BOOT):
        when = "now" if flags & _UNDER_VOLTAGE_NOW else "since boot"
        return Finding(
            "power", "problem", f"low voltage {when}, which can corrupt the SD card; use the official power supply"
        )
    return Finding("power", "ok", "no low voltage since boot")


def _heat(system: Path) -> Finding:
    try:
        degrees = int((system / "class/thermal/thermal_zone0/temp").read_text()) / 1000
    except (OSError, ValueError):
        return Finding("heat", "note", "there is no sensor")
    if degrees >= _HOT:
        return Finding(
            "heat", "problem", f"{degrees:.0f} °C slows the processor; add a heat sink or a fan, and shade the case"
        )
    return Finding("heat", "ok", f"{degrees:.0f} °C")


def _broker(config: MqttConfig) -> Finding:
    """Connects and logs in as the kiosk does, in a session of its own."""
    from warraq.delivery.broker import BrokerError, Link

    try:
        with closing(Link(config)) as link:
            if link.largest < _ROOMY_PACKET:
                return Finding("broker", "problem", f"it takes only {link.largest} bytes a message; raise its limit")
    except WarraqError as error:
        is_away = isinstance(error, BrokerError) and not error.refusal
        return Finding("broker", "note" if is_away else "problem", f"{error}; records wait in the outbox")
    return Finding("broker", "ok", f"connected to {config.host}:{config.port}{' with TLS' * config.tls}")
