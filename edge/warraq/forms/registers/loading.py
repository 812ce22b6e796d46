"""A template's [[register]] tables, and the fields that name them."""

from collections import defaultdict
from collections.abc import Iterable
from weakref import WeakValueDictionary

from warraq.errors import UsageError
from warraq.forms.registers.columns import Column
from warraq.forms.registers.register import Register
from warraq.forms.schema.description import layout_of
from warraq.forms.schema.parse_fields import parse_name
from warraq.forms.schema.template import FieldSpec
from warraq.support.tomlfile import Table

_open: WeakValueDictionary[str, Register] = WeakValueDictionary()  # so that a template's editions share one


def named_column(spec: FieldSpec) -> tuple[str, str]:
    """The register's name, and the column's heading."""
    name, _, heading = spec.logic.register.partition(".")
    return name.strip(), heading.strip()


def matched_together(specs: Iterable[FieldSpec]) -> dict[str, list[FieldSpec]]:
    """By the register's name. Each row of a table is matched by itself, as NAME.TABLE.ROW."""
    named = [spec for spec in specs if spec.logic.register]
    groups = defaultdict(list)
    for spec in named:
        name = named_column(spec)[0]
        groups[f"{name}.{spec.table.table}.{spec.table.row}" if spec.table else name].append(spec)
    return dict(groups)


def load_registers(top: Table, specs: list[FieldSpec]) -> dict[str, Register]:
    given = top.get("register", list, [])
    if not all(isinstance(values, dict) for values in given):
        top.fail("start each 'register' with a line [[register]]")
    tables: dict[str, Table] = {}
    for number, values in enumerate(given, 1):
        table = Table(values, f"{top.where}: register {values.get('name', number)!r}", top.folder)
        table.allow(("name", "file", "key"))
        if (name := parse_name(table, "name")) in tables or "." in name:
            table.fail("give each register a 'name' of its own, with no full stop in it", "duplicate", "register")
        tables[name] = table
    columns: dict[str, dict[str, Column]] = {name: {} for name in tables}
    for group in matched_together(specs).values():
        for at, spec in enumerate(group):
            name, heading = named_column(spec)
            cause = "" if heading and name in tables else "must be NAME.COLUMN, where NAME is that of a [[register]]"
            if named_column(spec) in map(named_column, group[:at]):
                cause = "names a column that another field has; for a second person, add the file as another register"
            if cause:
                top.fail(f"field {spec.entry_name!r}: 'register' {cause}", "invalid", "register", (spec.entry_name,))
            columns[name].setdefault(heading, Column(heading, spec))
    return {name: _opened(name, table, list(columns[name].values())) for name, table in tables.items() if columns[name]}


def _opened(name: str, table: Table, columns: list[Column]) -> Register:
    path, key = table.path("file"), table.get("key", str, "")
    shapes = [(c.heading, layout_of(c.spec), c.spec.cells, c.spec.pattern, c.spec.date_range) for c in columns]
    identity = repr((name, path.resolve(), key, shapes))
    if (register := _open.get(identity)) is None:
        try:
            register = _open[identity] = Register(name, path, columns, key)
        except UsageError as error:
            table.fail(str(error), "file", "register")
    return register
