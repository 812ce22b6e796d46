"""A configuration's [openrosa]: where submissions go, and as whom."""

from dataclasses import dataclass, field
from urllib.parse import quote, urlsplit, urlunsplit

from warraq.support.textfile import read_text
from warraq.support.tomlfile import Table

TOKEN_PLACE = "TOKEN"  # in `url`


@dataclass(frozen=True)
class Account:
    url: str = field(repr=False)  # ends in /submission
    username: str = ""
    password: str = field(default="", repr=False)
    token: str = field(default="", repr=False)

    @classmethod
    def parse(cls, table: Table) -> "Account":
        table.allow(("url", "username", "password_file", "token_file"))
        url, username = table.get("url", str).strip().rstrip("/"), table.get("username", str, "")
        try:
            address = urlsplit(url)
            is_address = address.scheme in ("http", "https") and address.hostname and address.port != 0
        except ValueError:
            is_address = False
        if not is_address or "@" in address.netloc or address.query or not url.isprintable() or " " in url:
            table.fail("'url' must be the server's submission address, starting with https://, with no password in it")
        password, token = (_secret(table, key) for key in ("password_file", "token_file"))
        if bool(username) != bool(password) or (username and token):
            table.fail("give 'username' with 'password_file', or else 'token_file'")
        if TOKEN_PLACE in address.path.split("/") and not token:
            table.fail(f"'url' has the word {TOKEN_PLACE}; give the 'token_file' that fills it in")
        url = urlunsplit(address._replace(path=quote(address.path, "/%!$")))
        return cls(url if url.endswith("/submission") else f"{url}/submission", username, password, token)


def _secret(table: Table, key: str) -> str:
    path = table.path(key, None)
    secret = read_text(path).strip() if path else ""
    if path and not (secret and secret.isprintable()):
        table.fail(f"'{key}' must be a file with the secret alone, on one line")
    return secret
