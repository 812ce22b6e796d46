"""A record as an instance of its XForm."""

import datetime
import re
import uuid
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from warraq.errors import UsageError
from warraq.forms.odk.xform import TEMPLATE_MARK, XForm, element_name, local_name, xml_name
from warraq.forms.rules.answers import answer_of
from warraq.forms.rules.standing import Standing
from warraq.forms.schema.template import FieldSpec, Template

_NAMESPACE = uuid.UUID("7b0e1f5c-6d0a-4c59-9a4e-3f1c2b8d7e60")  # ids that were sent depend on this
_NOT_IN_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_CONSTANT = re.compile(r"""\s*(?:'([^']*)'|"([^"]*)")\s*""")


class Submission(NamedTuple):
    """Keep `xml` as it is, to send again: servers know a retry only by identical bytes."""

    instance_id: str
    xml: bytes
    is_edit: bool = False


@dataclass(frozen=True)
class Origin:
    """Which record a submission is, and which version of it."""

    record: str  # an id that is the same on every device, and never another record's
    stored: datetime.datetime  # with its time zone
    device: str = ""
    edit: int = 0  # how many submissions of this record the server has taken before

    def instance_id(self, edit: int) -> str:
        return f"uuid:{uuid.uuid5(_NAMESPACE, f'{self.record}/{edit}')}"


def submission_of(template: Template, standing: Standing, origin: Origin, xform: XForm | None = None) -> Submission:
    """`xform` is the server's own, where that could be fetched. Raises UsageError if it has no place for an answer."""
    xform = xform or XForm.of(template)
    filler = _Filler(xform, template, standing, origin)
    root = Element(local_name(xform.instance.tag), {k: v for k, v in xform.instance.items() if k in ("id", "version")})
    filler.fill(xform.instance, root, "", None)
    if lost := [
        s.name for s in template.answers if s.read_as and standing.fields[s.name].value and s not in filler.used
    ]:
        raise UsageError(f"the XForm '{root.get('id')}' has no question for {', '.join(lost)}; import the form again")
    _add_ids(root, origin)
    return Submission(origin.instance_id(origin.edit), tostring(root, "utf-8", xml_declaration=True), origin.edit > 0)


def _add_ids(root: Element, origin: Origin) -> None:
    meta = next(iter(root.findall("meta")[-1:]), None)
    meta = SubElement(root, "meta") if meta is None else meta
    ids = {"instanceID": origin.edit} | ({"deprecatedID": origin.edit - 1, "rootUuid": 0} if origin.edit else {})
    for tag, edit in ids.items():
        element = meta.find(tag)
        (SubElement(meta, tag) if element is None else element).text = origin.instance_id(edit)


class _Filler:
    def __init__(self, xform: XForm, template: Template, standing: Standing, origin: Origin) -> None:
        self._xform, self._standing, self._origin = xform, standing, origin
        self.used: set[FieldSpec] = set()
        # By table and row, if in one, and then by path, if the template gives one, or else by name.
        self._specs: dict[tuple[str, int] | None, dict[str, list[FieldSpec]]] = defaultdict(lambda: defaultdict(list))
        for spec in template.answers:
            row = (xml_name(spec.table.table), spec.table.row) if spec.table else None
            self._specs[row][f"/{spec.element}" if spec.element else element_name(spec)].append(spec)

    def fill(self, blank: Element, parent: Element, path: str, row: tuple[str, int] | None) -> None:
        seen = set()
        for child in blank:
            name = local_name(child.tag)
            own = f"{path}/{name}".lstrip("/")
            if own in self._xform.repeats or TEMPLATE_MARK in child.attrib:
                for each in self._used_rows(name) if name not in seen else ():
                    self.fill(child, SubElement(parent, name), own, each)
            elif len(child):
                self.fill(child, group := SubElement(parent, name), own, row)
                if not len(group):
                    parent.remove(group)
            elif (text := self._text(child, own, row)) is not None:
                SubElement(parent, name).text = _NOT_IN_XML.sub(" ", text)
            seen.add(name)

    def _used_rows(self, table: str) -> list[tuple[str, int]]:
        def is_used(row: tuple[str, int]) -> bool:
            return any(self._standing.fields[s.name].value for specs in self._specs[row].values() for s in specs)

        return [row for row in list(self._specs) if row and row[0] == table and is_used(row)]

    def _text(self, blank: Element, path: str, row: tuple[str, int] | None) -> str | None:
        """None for a question that is skipped, which ODK leaves out."""
        bind, here = self._xform.binds.get(path, {}), self._specs[row]
        named = [spec for spec in here.get(local_name(blank.tag), []) if spec not in self.used]
        specs = [*named[:1], *here.get(f"/{path}", [])]
        if specs[1:] and bind.get("type") != "dateTime":
            specs = specs[1:]
        if not specs:
            return self._unasked(blank, bind, f"{path}{row}")
        self.used.update(specs)
        texts = [self._answer(spec) for spec in specs]
        if not any(texts):
            return None if specs[0].name in self._standing.skipped else ""
        zone = self._origin.stored.isoformat(timespec="seconds")[19:]
        match bind.get("type"):
            case "dateTime" if len(texts) == 2:
                return f"{texts[0]}T{texts[1] or '00:00:00'}.000{zone}" if texts[0] else ""
            case "time":
                return f"{texts[0]}.000{zone}"
            case "int":
                return texts[0].lstrip("0") or "0"
            case "binary":  # a signature, whose picture is not sent
                return ""
        return texts[0]

    def _answer(self, spec: FieldSpec) -> str:
        value = self._standing.fields[spec.name].value
        if isinstance(value, list):  # a space parts the options
            value = ["_".join(option.split()) for option in value]
        return answer_of(spec, value).text

    def _unasked(self, blank: Element, bind: dict[str, str], place: str) -> str:
        """What a phone would have filled in by itself."""
        origin, calculation = self._origin, bind.get("calculate", "")
        if bind.get("preload") == "timestamp":
            return origin.stored.isoformat(timespec="milliseconds")
        if bind.get("preload") == "date":
            return origin.stored.date().isoformat()
        if bind.get("preloadParams") == "deviceid":
            return origin.device
        if calculation in ("uuid()", "once(uuid())"):
            return str(uuid.uuid5(_NAMESPACE, f"{origin.record}/{place}"))
        constant = _CONSTANT.fullmatch(calculation)
        return constant[1] or constant[2] or "" if constant else (blank.text or "").strip()
