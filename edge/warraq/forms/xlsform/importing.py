"""A template from an XLSForm, as KoboToolbox and ODK use."""

import copy
import hashlib
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import tomlkit

from warraq.errors import InputError, UsageError
from warraq.forms.editions import keep_earlier
from warraq.forms.schema.template import Template
from warraq.forms.template_file import TEMPLATE_VERSION, load_template, parse_template
from warraq.forms.xlsform.constraints import Values
from warraq.forms.xlsform.languages import Languages
from warraq.forms.xlsform.questions import Omissions, Questions
from warraq.forms.xlsform.survey import Survey
from warraq.support.durable import write_atomically
from warraq.support.tomlfile import SettingError, Table

_RULES = {"relevant": "when to skip it", "constraint": "its constraint", "calculation": "its calculation"}


def import_xlsform(source: Path, target: Path, language: str = "", force: bool = False) -> tuple[Template, list[str]]:
    """Writes the template, with its XForm and long lists beside it. Returns it, and what paper could not keep."""
    if target.exists() and not force:
        raise UsageError(f"{target}: it exists; add --force to replace it, and its printed sheets will stay readable")
    old = None
    with suppress(UsageError):
        old = load_template(target)
    survey, xform = _converted(source, old.id if old else source.stem)
    files, omissions, languages = _Files(target), Omissions(), Languages(language)
    questions = Questions(survey.get("choices", {}), languages, omissions, files.keep)
    fields = Survey(survey["children"], questions, languages, omissions).fields()
    if not languages.is_found:
        raise UsageError(
            f"{source}: it is not in '{language}'; it has {', '.join(sorted(languages.seen)) or 'one language'}"
        )
    if all(field["kind"] in ("section", "calculate") for field in fields):
        raise InputError("none of its questions can be asked on paper", str(source))
    if len(languages.seen) > 2 and not language:
        omissions.add("every language but two; choose another with --language")
    values = {"version": TEMPLATE_VERSION, "id": str(survey["id_string"]), "title": str(survey["title"])}
    values |= {"layout": "packed", "xform": files.keep(".xml", xform), "field": fields}
    with tempfile.TemporaryDirectory() as folder:  # so that a failure leaves nothing behind
        files.write_to(Path(folder))
        new = _fitted(Table(values, str(source), Path(folder)), omissions)
    files.write_to(target.parent)
    if old:
        keep_earlier(target, old, new)
    notes = "".join(f"# Left out: {line}\n" for line in omissions.lines())
    write_atomically(target, (notes + tomlkit.dumps(values)).encode())
    return load_template(target), omissions.lines()


class _Files:
    """What stands beside the template. None is ever replaced, since an earlier layout may still need it."""

    def __init__(self, target: Path) -> None:
        self._target, self._contents = target, dict[str, bytes]()

    def keep(self, ending: str, data: bytes) -> str:
        path = self._target.with_name(self._target.stem + ending)
        is_other_file = path.exists() and (not path.is_file() or path.read_bytes() != data)
        if is_other_file or path == self._target or self._contents.get(path.name, data) != data:
            path = path.with_stem(f"{path.stem}-{hashlib.sha256(data).hexdigest()[:8]}")
        self._contents[path.name] = data
        return path.name

    def write_to(self, folder: Path) -> None:
        for name, data in self._contents.items():
            write_atomically(folder / name, data)


def _converted(source: Path, default_id: str) -> tuple[Values, bytes]:
    """The questionnaire as pyxform reads it, and the XForm that it makes."""
    try:
        from pyxform.builder import create_survey_element_from_dict
        from pyxform.xls2json import workbook_to_json
        from pyxform.xls2json_backends import get_xlsform
    except ModuleNotFoundError as error:
        raise UsageError("this needs pyxform: install Warraq with the extra [xlsform]") from error
    if not source.is_file():
        raise InputError("no such file", str(source))
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl's, about styles
            survey = dict(workbook_to_json(get_xlsform(source), fallback_form_name=default_id, warnings=[]))
            xform = create_survey_element_from_dict(copy.deepcopy(survey)).to_xml(validate=False, warnings=[])
    except Exception as error:  # pyxform passes on whatever its three workbook libraries raise
        raise InputError(f"this is not a usable XLSForm: {' '.join(str(error).split())}", str(source)) from error
    return survey, xform.encode()


def _fitted(top: Table, omissions: Omissions) -> Template:
    """Takes out each rule that cannot be worked out on paper, and makes room for saying what to skip."""
    while True:
        try:
            guides = parse_template(top).guides
            break
        except SettingError as error:
            if error.key not in _RULES:
                raise
            _leave_out(top.values["field"], error, omissions)
    for name, entry, _ in _named(top.values["field"]):
        if name in guides and guides[name].condition and entry["kind"] != "table":
            entry["skip_room"] = len(guides[name].condition) + 2
    return parse_template(top)


def _leave_out(fields: list[Values], error: SettingError, omissions: Omissions) -> None:
    entry, siblings = next((entry, siblings) for name, entry, siblings in _named(fields) if name in error.fields)
    cause = str(error).partition(f"'{error.key}'")[2].lstrip(": ").partition(";")[0]
    omissions.add(f"{_RULES[error.key]}, {entry.pop(error.key)} ({cause})", entry["name"])
    at = siblings.index(entry)
    if error.key == "calculation":
        del siblings[at]
        for section in (other for other in siblings if other.get("through") == entry["name"]):
            section["through"] = siblings[at - 1]["name"]
    elif error.key == "relevant":  # what may be skipped cannot be required of everyone
        names = [other["name"] for other in siblings]
        for _, covered, _ in _named(siblings[at : names.index(entry.pop("through", entry["name"])) + 1]):
            covered.pop("required", None)


def _named(fields: list[Values]) -> Iterator[tuple[str, Values, list[Values]]]:
    """Each entry and column, by the name that the template knows it by, with the list that it stands in."""
    for entry in fields:
        yield entry["name"], entry, fields
        for column in entry.get("column", []):
            yield f"{entry['name']}.{column['name']}", column, entry["column"]
