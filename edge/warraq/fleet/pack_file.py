"""Pack format 1: a line of JSON, and then a ZIP archive.

The line gives the pack's number, the archive's length and digest, and signatures over those three. Nothing in the
archive is looked at until they hold.
"""

import hashlib
import json
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

from warraq.errors import InputError, UsageError
from warraq.support.keys import PublicKey, SecretKey

PACK_FORMAT = 1
LARGEST_PACK, LARGEST_UNPACKED = 128 * 2**20, 512 * 2**20  # bytes
_LONGEST_HEADER, _MOST_FILES, _CHUNK = 8192, 5000, 2**20
_NAME = r"[A-Za-z0-9_-][A-Za-z0-9_.-]{0,120}"
_PLACE = re.compile(rf"models/{_NAME}|forms/({_NAME}/)?{_NAME}")
_DAMAGED = "this pack is damaged or cut short; copy it from the office again"


class PackError(InputError):
    """The pack is refused, and nothing has changed."""


class Header(NamedTuple):
    number: int  # a later pack has a higher one
    length: int
    sha256: str
    signatures: dict[str, str]  # by public key

    @classmethod
    def parse(cls, line: bytes) -> "Header":
        try:
            given = json.loads(line)
            version = given.pop("warraq_pack")
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise PackError(_DAMAGED if b"warraq_pack" in line else "this is not a Warraq pack") from None
        if version != PACK_FORMAT:
            raise PackError(f"this is pack format {version!r}; upgrade Warraq to use it")
        kinds = {"number": int, "length": int, "sha256": str, "signatures": dict}
        if {key: type(value) for key, value in given.items()} != kinds:
            raise PackError(_DAMAGED)
        return cls(**given)

    @classmethod
    def read(cls, stream: BinaryIO) -> "Header":
        return cls.parse(stream.readline(_LONGEST_HEADER))

    def line(self) -> bytes:
        return json.dumps({"warraq_pack": PACK_FORMAT, **self._asdict()}).encode() + b"\n"

    def check(self, office: PublicKey) -> None:
        if str(office) not in self.signatures:
            raise PackError(f"this pack is not signed by this kiosk's office, whose key is {office}")
        try:
            is_signed = office.has_signed(self._statement(), bytes.fromhex(self.signatures[str(office)]))
        except (ValueError, TypeError):
            is_signed = False
        if not is_signed:
            raise PackError("this pack's signature does not hold: it is damaged or forged")
        if self.length > LARGEST_PACK:
            raise PackError(f"this pack is larger than the limit of {LARGEST_PACK >> 20} MB")

    def signed(self, keys: Sequence[SecretKey]) -> "Header":
        return self._replace(signatures={str(key.public): key.sign(self._statement()).hex() for key in keys})

    def _statement(self) -> bytes:
        return f"warraq pack {PACK_FORMAT} {self.number} {self.length} {self.sha256}".encode()


def write_pack(stream: BinaryIO, number: int, files: Mapping[str, bytes], keys: Sequence[SecretKey]) -> None:
    with tempfile.TemporaryFile() as body:
        with zipfile.ZipFile(body, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        length = body.tell()
        if length > LARGEST_PACK or sum(map(len, files.values())) > LARGEST_UNPACKED or len(files) > _MOST_FILES:
            raise UsageError(f"a pack may be at most {LARGEST_PACK >> 20} MB; make the registers or the blanks smaller")
        body.seek(0)
        stream.write(Header(number, length, hashlib.file_digest(body, "sha256").hexdigest(), {}).signed(keys).line())
        body.seek(0)
        shutil.copyfileobj(body, stream)


def copy_archive(stream: BinaryIO, header: Header, copy: BinaryIO) -> None:
    """What is checked is the copy, since a stick could give other bytes the second time."""
    digest, length = hashlib.sha256(), 0
    while length <= header.length and (chunk := stream.read(_CHUNK)):
        digest.update(chunk)
        length += copy.write(chunk)
    if length > header.length:
        raise PackError("this pack is damaged: it is larger than the one that the office signed")
    if digest.hexdigest() != header.sha256:
        raise PackError(_DAMAGED)


def unpack(copy: BinaryIO, folder: Path, room: int) -> None:
    """`room` is the bytes that may be used."""
    try:
        with zipfile.ZipFile(copy) as archive:
            entries = archive.infolist()
            _check_entries(entries, room)
            for entry in entries:
                (folder / entry.filename).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(entry) as source, (folder / entry.filename).open("wb") as target:
                    shutil.copyfileobj(source, target)
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise PackError(_DAMAGED) from error


def _check_entries(entries: list[zipfile.ZipInfo], room: int) -> None:
    for entry in entries:
        if not _PLACE.fullmatch(entry.filename):
            raise PackError(f"this pack names a path outside its folder: {entry.filename!r}")
    size = sum(entry.file_size for entry in entries)
    if size > LARGEST_UNPACKED or len(entries) > _MOST_FILES:
        raise PackError(f"unpacked, this pack is larger than the limit of {LARGEST_UNPACKED >> 20} MB")
    if size > room:
        raise PackError(f"the disk has no room for this pack's {1 + (size >> 20)} MB; delete old records")
