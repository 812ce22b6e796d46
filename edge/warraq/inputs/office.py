"""Word-processor, spreadsheet and presentation files, which are refused with what to do instead."""

from typing import BinaryIO

from warraq.errors import InputError

_ZIP = b"PK\x03\x04"
_BY_SIGNATURE = {b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1": "a Microsoft Office file", b"{\\rtf": "an RTF document"}
_BY_FOLDER = {
    "word": "a Word document",
    "xl": "an Excel workbook",
    "ppt": "a PowerPoint presentation",
    "content.xml": "an OpenDocument file",
    "Index": "a Pages, Numbers or Keynote file",
}


def refuse_office_file(stream: BinaryIO, head: bytes) -> None:
    kinds = [kind for signature, kind in _BY_SIGNATURE.items() if head.startswith(signature)]
    if head.startswith(_ZIP):
        folders = _top_level(stream)
        kinds = [kind for folder, kind in _BY_FOLDER.items() if folder in folders]
        if not kinds:
            raise InputError("this is a ZIP archive; unpack it, and give the pictures or PDFs in it")
    if kinds:
        raise InputError(f"this is {kinds[0]}; open it, save it as PDF (File, then Save As or Export), and give that")


def _top_level(stream: BinaryIO) -> set[str]:
    import zipfile

    try:
        with zipfile.ZipFile(stream) as archive:
            return {name.partition("/")[0] for name in archive.namelist()}
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
        raise InputError("the file is cut short or damaged") from error
