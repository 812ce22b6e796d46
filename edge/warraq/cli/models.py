"""`warraq models`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from warraq.cli.kiosk import load_settings
from warraq.errors import ModelError

if TYPE_CHECKING:
    from warraq.inference.library import Library

app = typer.Typer()
KioskConfig = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="Act on this kiosk's models, not on your own.")
]


def _library(config: Path | None) -> "Library":
    from warraq.inference.library import Library

    if config is None:
        return Library()
    return Library(load_settings(config).models_dir)


@app.callback(invoke_without_command=True)
def models(context: typer.Context, config: KioskConfig = None) -> None:
    """List the models and their cards; install or roll back your own."""
    if context.invoked_subcommand:
        return
    library = _library(config)
    for name in library.names():
        try:
            model = library.load(name)
        except ModelError as error:
            print(f"{name}\n  unusable: {error}\n")
            continue
        card = model.card
        print(f"{name}  (version {model.version}, {model.path.stat().st_size / 1e6:.1f} MB)")
        print(f"  file: {model.path}\n  {card.notes}")
        print(f"  features: {card.feature_set} v{card.feature_version}; {len(card.labels)} outputs; ", end="")
        print(f"check readings under {card.reject_threshold}")
        for source, terms in card.training_data.items():
            print(f"  trained on {source}: {terms}")
        print()


@app.command()
def install(files: Annotated[list[Path], typer.Argument(metavar="FILE...")], config: KioskConfig = None) -> None:
    """Check models, and use each in place of the one of the same name."""
    for model in map(_library(config).install, files):
        print(f"{model.card.name} is now version {model.version} ({model.path}); restart a running kiosk to use it")


@app.command()
def rollback(name: Annotated[str | None, typer.Argument()] = None, config: KioskConfig = None) -> None:
    """Undo the latest install."""
    library = _library(config)
    model = library.rollback(name)
    print(
        f"{model} is back at version {library.load(model).version}"
        if library.candidates(model)
        else f"{model} is removed"
    )
