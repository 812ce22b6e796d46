"""The configuration of a kiosk, or of the office's collector."""

import ipaddress
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from warraq.errors import UsageError
from warraq.forms.odk.account import Account
from warraq.support.keys import PublicKey
from warraq.support.textfile import read_text
from warraq.support.tomlfile import Table

CONFIG_VERSION = 1
_KEYS: tuple[str, ...] = ("version", "state_dir", "listen", "forms", "risk", "retention_days", "clear_after", "hosts")
_KEYS += ("inbox", "spot_check", "send_pictures", "name", "office_key", "seal", "key_file")
_LOOPBACK, _LONGEST_NAME = "127.0.0.1", 60
_DEFAULT_PATHS = (Path("warraq.toml"), Path("/etc/warraq/warraq.toml"))


@dataclass(frozen=True)
class CameraConfig:
    kind: str
    device: str  # the camera's number, its /dev path, or what to replay
    mains_hz: int = 50
    hold: float = 2.0
    loop: bool = False


@dataclass(frozen=True)
class MqttConfig:
    host: str
    port: int
    prefix: str = "warraq"
    tls: bool = False
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None
    username: str | None = None
    password: str | None = field(default=None, repr=False)


@dataclass(frozen=True)
class HttpsConfig:
    cert_file: Path
    key_file: Path


@dataclass(frozen=True)
class Config:
    state_dir: Path
    host: str = "127.0.0.1"
    port: int = 8420
    forms: tuple[Path, ...] = ()
    risk: float | None = None
    retention_days: float | None = None
    clear_after: float = 45
    hosts: tuple[str, ...] = ()
    camera: CameraConfig | None = None
    tablet: str | None = None  # "" finds one
    mqtt: MqttConfig | None = None
    inbox: Path | None = None
    spot_check: float = 0
    send_pictures: str = "none"
    https: HttpsConfig | None = None
    openrosa: Account | None = None
    name: str = ""
    office_key: PublicKey | None = None
    seal: bool | None = None  # None leaves the store as it is
    key_files: tuple[Path, ...] = ()  # the office's secret keys
    pack: int = 0  # these two come from the pack in use: see fleet/installed.py
    pack_models: Path | None = None

    @property
    def models_dir(self) -> Path:
        return self.pack_models or self.state_dir / "models"

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    @property
    def is_on_every_address(self) -> bool:
        return self.host in ("0.0.0.0", "::")

    @property
    def own_screen(self) -> tuple[str, int] | None:
        """Where this computer's own browser needs no secret and no certificate, unless `listen` is such a place.

        It is never an address that `listen` covers, since a proxy may be passing strangers on to that.
        """
        is_on_loopback = self.host in (_LOOPBACK, "localhost")
        if not self.port or (is_on_loopback and not self.https):
            return None
        return _LOOPBACK, self.port % 65535 + 1 if is_on_loopback or self.host == "0.0.0.0" else self.port


def default_config() -> Path | None:
    # Not Path.exists, which raises when the service's user is run from someone's home folder.
    return next(filter(os.path.exists, _DEFAULT_PATHS), None)


def load_config(path: Path | None) -> Config:
    path = path or default_config()
    if path is None:
        raise UsageError(f"give --config FILE, or create {' or '.join(map(str, _DEFAULT_PATHS))}")
    top = Table.load(path.absolute(), CONFIG_VERSION)
    top.allow((*_KEYS, "camera", "tablet", "mqtt", "https", "openrosa"))
    listen = re.fullmatch(r"\[?([^\[\]]+?)\]?:([0-9]{1,5})", top.get("listen", str, "127.0.0.1:8420").strip())
    if not listen or int(listen[2]) > 65535:
        top.fail("'listen' must be an address and a port, such as \"127.0.0.1:8420\"")
    camera, tablet, mqtt = top.table("camera"), top.table("tablet"), top.table("mqtt")
    if tablet:
        tablet.allow(("device",))
    seal = _seal(top)
    return Config(
        state_dir=top.path("state_dir"),
        host=listen[1],
        port=int(listen[2]),
        forms=tuple(map(top.resolve, _texts(top, "forms"))),
        risk=top.get("risk", float, None),
        retention_days=top.within("retention_days", float, 0.00001, 36500, None),
        clear_after=top.within("clear_after", float, 1, 600, 45),
        hosts=tuple(host.lower() for host in _texts(top, "hosts")),
        camera=_camera(camera) if camera else None,
        tablet=tablet.get("device", str, "") if tablet else None,
        mqtt=_mqtt(mqtt) if mqtt else None,
        inbox=top.path("inbox", None),
        spot_check=top.within("spot_check", float, 0, 1, 0),
        send_pictures=top.one_of("send_pictures", ("none", "review", "all"), "all" if seal else "none"),
        https=_https(https) if (https := top.table("https")) else None,
        openrosa=Account.parse(openrosa) if (openrosa := top.table("openrosa")) else None,
        name=_name(top),
        office_key=_office_key(top),
        seal=seal,
        key_files=_key_files(top),
    )


def _name(top: Table) -> str:
    name = " ".join(top.get("name", str, "").split())
    if len(name) > _LONGEST_NAME:
        top.fail(f"'name' may have at most {_LONGEST_NAME} characters")
    return name


def _office_key(top: Table) -> PublicKey | None:
    text = top.get("office_key", str, None)
    try:
        return None if text is None else PublicKey.parse(text)
    except ValueError as error:
        top.fail(f"'office_key' must be the line that `warraq keys new` printed: {error}")


def _seal(top: Table) -> bool | None:
    seal: bool | None = top.get("seal", bool, None)
    if seal and "office_key" not in top.values:
        top.fail("'seal' needs 'office_key', the line that `warraq keys new` printed at the office")
    for key in ("key_file", "openrosa") if seal else ():
        if key in top.values:
            top.fail(f"'{key}' belongs at the office: a kiosk with 'seal' must not be able to read its own records")
    return seal


def _key_files(top: Table) -> tuple[Path, ...]:
    if isinstance(top.values.get("key_file"), str):
        return (top.path("key_file"),)
    return tuple(map(top.resolve, _texts(top, "key_file")))


def _https(table: Table) -> HttpsConfig:
    table.allow(("cert_file", "key_file"))
    return HttpsConfig(table.path("cert_file"), table.path("key_file"))


def _texts(table: Table, key: str) -> list[str]:
    values: list[str] = table.get(key, list, [])
    if not all(isinstance(value, str) for value in values):
        table.fail(f"'{key}' must be a list of texts in quotes")
    return values


def _camera(table: Table) -> CameraConfig:
    kind = table.one_of("kind", ("picamera2", "usb", "replay"), "replay" if "source" in table.values else "picamera2")
    table.allow(
        ("kind", *{"picamera2": ("number", "mains_hz"), "usb": ("device",), "replay": ("source", "hold", "loop")}[kind])
    )
    if kind == "replay":
        return CameraConfig(
            kind,
            str(table.path("source")),
            50,
            table.within("hold", float, 0.01, 3600, 2.0),
            table.get("loop", bool, False),
        )
    if kind == "usb":
        return CameraConfig(kind, table.get("device", str, "/dev/video0"))
    return CameraConfig(kind, str(table.within("number", int, 0, 9, 0)), table.within("mains_hz", int, 50, 60, 50))


def _mqtt(table: Table) -> MqttConfig:
    files = ("ca_file", "cert_file", "key_file")
    table.allow(("host", "port", "prefix", "tls", *files, "username", "password", "password_file"))
    paths = {key: table.path(key, None) for key in files}
    for key, path in paths.items():
        if path and not os.path.isfile(path):
            table.fail(f"'{key}': there is no file {path} that this user can reach")
    tls = table.get("tls", bool, any(paths.values()))
    prefix, host = table.get("prefix", str, "warraq").strip("/"), table.get("host", str).strip()
    if not host or not prefix or set(prefix) & set("#+"):
        table.fail("'host' and 'prefix' must not be empty, and 'prefix' must not hold # or +")
    secret = table.path("password_file", None)
    password = read_text(secret).strip() if secret else table.get("password", str, None)
    port = table.within("port", int, 1, 65535, 8883 if tls else 1883)
    return MqttConfig(host, port, prefix, tls, **paths, username=table.get("username", str, None), password=password)
