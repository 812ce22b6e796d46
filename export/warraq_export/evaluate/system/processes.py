"""Real kiosks, collectors and brokers as child processes on loopback, for benchmarks and tests."""

import getpass
import json
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, TypeVar

from warraq.errors import UsageError

T = TypeVar("T")
WARRAQ = [sys.executable, "-m", "warraq"]


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def wait_for(condition: Callable[[], T], seconds: float = 90) -> T:
    deadline = time.monotonic() + seconds
    while True:
        with suppress(OSError):
            if result := condition():
                return result
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up after {seconds} s")
        time.sleep(0.02)


class Child:
    """Can be killed and started again. Its output goes to `log`."""

    def __init__(self, command: list[str], log: Path, environment: dict[str, str] | None = None) -> None:
        self.command, self.log, self.environment = command, log, environment or {}

    def start(self) -> Self:
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log, env=os.environ | self.environment)
        return self

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def stop(self) -> int:
        self.process.terminate()
        return self.process.wait(30)

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def resident_mb(self) -> float:
        return int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *_: object) -> None:
        self.kill()


class Broker(Child):
    def __init__(self, folder: Path, settings: str = "allow_anonymous true") -> None:
        program = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")
        if program is None:
            raise UsageError("this needs the broker: install the package mosquitto")
        self.port = free_port()
        config = folder / "mosquitto.conf"
        config.write_text(
            f"user {getpass.getuser()}\npersistence true\npersistence_location {folder}/\nautosave_interval 1\n"
            f"max_queued_messages 0\nlistener {self.port} 127.0.0.1\n{settings}\n"
        )
        super().__init__([program, "-c", str(config)], folder / "mosquitto.log")

    def start(self) -> Self:
        super().start()
        wait_for(lambda: socket.create_connection(("127.0.0.1", self.port), 1).close() is None)  # type: ignore[func-returns-value]
        return self


class KioskProcess(Child):
    def __init__(
        self, folder: Path, forms: list[Path], settings: str = "", environment: dict[str, str] | None = None
    ) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.port, self.config, self.state = free_port(), folder / "warraq.toml", folder / "state"
        self.url = f"http://127.0.0.1:{self.port}"
        paths = json.dumps([str(form) for form in forms])
        self.config.write_text(
            f'state_dir = "state"\nlisten = "127.0.0.1:{self.port}"\nforms = {paths}\n{settings}\n', "utf-8"
        )
        super().__init__([*WARRAQ, "serve", "--config", str(self.config)], folder / "kiosk.log", environment)

    def start(self) -> Self:
        super().start()
        wait_for(lambda: self.process.poll() is not None or self.call("/healthz")[0] == 200)
        if self.process.poll() is not None:
            raise UsageError(f"the kiosk did not start: {self.log.read_text()}")
        return self

    def call(self, path: str, body: bytes | None = None, headers: dict[str, str] | None = None) -> tuple[int, Any]:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(urllib.request.Request(self.url + path, body, headers or {}), timeout=60) as response:
                return response.status, json.load(response)
        except urllib.error.HTTPError as error:
            return error.code, json.load(error)


def collector(folder: Path, mqtt: str) -> Child:
    """`mqtt` is the body of its [mqtt] table. Its store is `folder`/state."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "warraq.toml").write_text(f'state_dir = "state"\n[mqtt]\n{mqtt}\n')
    return Child([*WARRAQ, "collect", "--config", str(folder / "warraq.toml")], folder / "collector.log")
