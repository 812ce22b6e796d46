"""`warraq operators`."""

import sys
from typing import TYPE_CHECKING

import typer

from warraq.cli.kiosk import ConfigFile

if TYPE_CHECKING:
    from warraq.web.operators import Operators

app = typer.Typer(help="Give each person who reviews a name and a password.", no_args_is_help=True)


def _operators(config: ConfigFile) -> "Operators":
    from warraq.config import load_config
    from warraq.web.operators import Operators

    return Operators(load_config(config).state_dir)


@app.command()
def add(name: str, config: ConfigFile = None) -> None:
    """Add an operator, or change their password. It is asked for, or read from standard input."""
    operators = _operators(config)
    if sys.stdin.isatty():
        password = typer.prompt("Password", hide_input=True, confirmation_prompt=True)
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    operators.set_password(operators.known_as(name), password)
    print(f"{operators.known_as(name)} can now log in")


@app.command()
def remove(name: str, config: ConfigFile = None) -> None:
    """End an operator's access. Their corrections keep their name."""
    operators = _operators(config)
    operators.remove(operators.known_as(name))
    print(f"{name} is removed")


@app.command("list")
def list_operators(config: ConfigFile = None) -> None:
    """Name the operators."""
    print("\n".join(_operators(config).names()) or "there are none; the operator's secret still works")
