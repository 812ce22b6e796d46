"""`warraq form propose`."""

from pathlib import Path
from typing import Annotated

import typer

from warraq.errors import InputError, UsageError


def propose(
    blank: Annotated[Path, typer.Argument(help="An office's own empty form: a PDF, a scan or a photograph.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="TEMPLATE")],
    force: Annotated[bool, typer.Option("--force", help="Replace the template if it exists.")] = False,
) -> None:
    """Make a template from the fields that a blank seems to have, with no browser."""
    from warraq.forms.drafting.draft import Draft
    from warraq.forms.drafting.template_store import TemplateStore
    from warraq.forms.template_file import TEMPLATE_VERSION

    store = TemplateStore(output)
    if output.exists() and output.stat().st_size and not force:
        raise UsageError(f"{output}: it exists; give another name, or --force to replace it")
    draft = Draft(store)
    try:
        values = {"version": TEMPLATE_VERSION, "id": output.stem} | draft.take_blank(blank)
        found = draft.proposals(values)
        if not found["fields"]:
            raise InputError("no place to write was found; draw the fields with `warraq form design`", str(blank))
        title = {"title": found["title"]} if found["title"] else {}
        store.save(values | title | {"field": found["fields"]}, "", store.revision(), agreed=True)
    finally:
        store.tidy()
    print(f"wrote {output}: {len(found['fields'])} fields; look them over with `warraq form design {output}`")
