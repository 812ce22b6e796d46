"""Records of a template's form, stored with no paper and no model."""

from form_helpers import as_read
from warraq.forms.schema.description import layouts_of
from warraq.records.store import Store


def store_of(folder, *templates):
    store = Store(folder)
    store.use_forms(templates)
    return store


def add(store, template, **given):
    """The new record. `given` is as for `as_read`."""
    fields = {name: field.to_dict() for name, field in as_read(template, **given).items()}
    content = {"form": template.id, "edition": template.layout_code.hex(), "source": "scan", "models": {}}
    return store.add(content | {"fields": fields, "layout": layouts_of(template)})


def raised(record):
    return {name: field["problem"] for name, field in record["fields"].items() if field["status"] == "review"}
