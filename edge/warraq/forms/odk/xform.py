"""An XForm, as far as filling in its instance needs."""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element, ParseError, SubElement

from defusedxml import ElementTree

from warraq.errors import UsageError
from warraq.forms.schema.template import FieldSpec, Template

XFORMS, JAVAROSA = "http://www.w3.org/2002/xforms", "http://openrosa.org/javarosa"
TEMPLATE_MARK = f"{{{JAVAROSA}}}template"  # on the element that stands for every instance of a repeat


@dataclass(frozen=True)
class XForm:
    instance: Element  # the blank one
    binds: dict[str, dict[str, str]]  # the attributes of each, by its path under the root
    repeats: frozenset[str]  # paths

    @classmethod
    def parse(cls, data: bytes, source: str) -> "XForm":
        try:
            document = ElementTree.fromstring(data)
        except (ParseError, ValueError) as error:
            raise UsageError(f"{source}: this is not XML ({error})") from error
        instance = document.find(f".//{{{XFORMS}}}model/{{{XFORMS}}}instance/*")
        if instance is None or not instance.get("id"):
            raise UsageError(f"{source}: this is not an XForm; download the form from its server as XML")
        binds = {
            _path(bind): {local_name(key): value for key, value in bind.items()}
            for bind in document.iter(f"{{{XFORMS}}}bind")
        }
        return cls(instance, binds, frozenset(map(_path, document.iter(f"{{{XFORMS}}}repeat"))))

    @classmethod
    def of(cls, template: Template) -> "XForm":
        """The one that the template names; else one with an element for each field, and a repeat for each table."""
        if template.xform:
            try:
                return cls.parse(template.xform.read_bytes(), str(template.xform))
            except OSError as error:
                raise UsageError(f"{template.xform}: {(error.strerror or 'cannot be opened').lower()}") from error
        root, tables = Element("data", id=template.id), dict[str, Element]()
        for spec in template.answers:
            if spec.table and spec.table.table not in tables:
                tables[spec.table.table] = SubElement(root, xml_name(spec.table.table))
            if not spec.table or spec.table.row == 1:
                SubElement(tables[spec.table.table] if spec.table else root, element_name(spec))
        return cls(root, {}, frozenset(map(xml_name, tables)))


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def element_name(spec: FieldSpec) -> str:
    return xml_name(spec.table.column if spec.table else spec.name)


def xml_name(name: str) -> str:
    """With an underscore for each character that XML forbids in a name, and before one that it cannot start with."""
    name = re.sub(
        "[^A-Za-z0-9_.\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u0131\u0621-\u063a\u0641-\u0652\u0660-\u0669-]", "_", name
    )
    return name if name[0].isalpha() or name[0] == "_" else f"_{name}"


def _path(element: Element) -> str:
    steps = element.get("nodeset", "").strip().split("/")[2:]
    return "/".join(step.rpartition(":")[2] for step in steps)
