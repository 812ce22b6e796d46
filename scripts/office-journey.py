"""What an office does with Warraq, on whatever system runs this, in a folder with an Arabic name.

Run it with a Python that has Warraq: python scripts/office-journey.py
"""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import urllib.request
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

EXAMPLES = Path(__file__).absolute().parents[1] / "examples"
WARRAQ = [sys.executable, "-m", "warraq"]
LEGACY = os.environ | {"PYTHONUTF8": "0", "PYTHONIOENCODING": "cp437"}  # a code page with no Arabic
FORM, SHEET, KIOSK = "استمارة.toml", "ورقة.jpg", ("--config", "كشك.toml")


def warraq(*arguments: str, typed: str = "") -> str:
    print("warraq", ascii(" ".join(arguments)), flush=True)
    # Not a pipe, which a helper that Wine starts would keep open for ever.
    with tempfile.TemporaryFile() as output:
        subprocess.run([*WARRAQ, *arguments], input=typed.encode(), stdout=output, env=LEGACY, check=True)
        output.seek(0)
        return output.read().decode()


@contextmanager
def serving(*arguments: str) -> Iterator[str]:
    """Gives the first address that it prints."""
    print("warraq", ascii(" ".join(arguments)), flush=True)
    with subprocess.Popen(
        [*WARRAQ, *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=LEGACY
    ) as server:
        try:
            assert server.stdout
            yield next(found[0].decode() for line in server.stdout if (found := re.search(rb"http://\S+", line)))
        finally:
            server.kill()


def fetch(address: str, secret: str = "") -> bytes:
    request = urllib.request.Request(address, headers={"Authorization": f"Bearer {secret}"})
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=120) as answer:
        return bytes(answer.read())


def read_and_design() -> None:
    assert re.search("[ء-ي]{3}", warraq("read", "إعلان.jpg"))
    assert "national_id" in warraq("form", "read", FORM, SHEET)
    warraq("form", "print", FORM, "-o", "استمارة.pdf")
    with serving("form", "design", FORM, "--no-browser") as address:
        assert b"<html" in fetch(address)


def gather_sealed_records(port: int) -> None:
    key = warraq("keys", "new", "مفتاح.key").strip()
    office = f'state_dir = "مكتب"\nlisten = "127.0.0.1:{port}"\nforms = ["{FORM}"]\nkey_file = "مفتاح.key"'
    Path("warraq.toml").write_text(office, "utf-8-sig")  # as Notepad may save it
    Path(KIOSK[1]).write_text(f'state_dir = "كشك"\nname = "عيادة"\noffice_key = "{key}"\nseal = true', "utf-8")
    warraq("fleet", "pack", "-o", "حزمة.pack")
    warraq("fleet", "apply", "حزمة.pack", *KIOSK)
    warraq("records", "add", SHEET, *KIOSK)
    warraq("records", "export", "--format", "bundle", "-o", ".", *KIOSK)
    assert "no gaps" in warraq("collect", ".")
    assert "عيادة" in warraq("fleet", "status")


def review_and_export() -> None:
    record = json.loads(warraq("records", "export"))
    assert record["fields"]["name"]["value"]
    warraq("operators", "add", "سلمى", typed="a long password\n")
    with serving("serve") as address:
        secret = Path("مكتب", "operator.secret").read_text().strip()
        assert b"<html" in fetch(f"{address}operator")
        assert fetch(f"{address}v1/records/{record['id']}/crop?field=name", secret).startswith(b"\x89PNG")
        assert fetch(f"{address}v1/export?format=xlsx", secret).startswith(b"PK")
        for kind in ("csv", "xlsx", "xlsx"):  # the last replaces a file, while the desk has the store open
            warraq("records", "export", "--format", kind, "-o", f"سجلات.{kind}")
        warraq("records", "backup", "نسخة")
    assert record["fields"]["name"]["value"] in Path("سجلات.csv").read_text("utf-8-sig")


def recover() -> None:
    warraq("records", "delete", "1")
    assert "1 records restored" in warraq("records", "restore", "نسخة")
    with Path("مكتب", "records.sqlite").open("r+b") as store:
        store.write(bytes(100))
    assert "1 records saved" in warraq("records", "salvage")


def main() -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory("مكتب الورّاق", ignore_cleanup_errors=True) as folder, chdir(folder):
        names = {"intake.toml": FORM, "towns.txt": "towns.txt", "intake-filled.jpg": SHEET, "notice.jpg": "إعلان.jpg"}
        for example, name in names.items():
            shutil.copy(EXAMPLES / example, name)
        warraq("--version")
        read_and_design()
        gather_sealed_records(port)
        review_and_export()
        recover()
    print(f"the office's journey works on {sys.platform}")


if __name__ == "__main__":
    main()
