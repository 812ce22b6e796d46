"""An OpenRosa server. No message made here holds a password, a token or the address, where a token may stand."""

import base64
import http.client
import ipaddress
import secrets
import urllib.error
import urllib.request
from email.utils import formatdate
from itertools import pairwise
from typing import Any, Literal, NamedTuple
from urllib.parse import quote, urlsplit, urlunsplit
from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree

from warraq.errors import UsageError, WarraqError
from warraq.forms.odk.account import TOKEN_PLACE, Account
from warraq.forms.odk.submission import Submission
from warraq.forms.odk.xform import XForm, local_name

_SECONDS = 30
_MOST_BYTES = 50 * 2**20  # of an answer
_LONGEST_MESSAGE = 300
_NOT_OFFERED = (403, 404, 405, 501)  # of a form: a user may be let submit, and no more
_FOR_A_WHILE = (408, 423, 425, 429)
# What holds up every submission, until someone mends it.
_BLOCKS = {
    401: "the server does not accept the user name, password or token",
    402: "the account is over its quota",
    403: "this user may not submit to the form",
    404: "the server does not know this address, this form or this version of it",
    405: "the form is not accepting submissions",
}
_REFUSALS = {
    403: "this user may not edit submissions",
    404: "the server no longer has the submission that this edits, or its form",
    409: "the server has another version of this submission, has deleted it, or has closed the form",
    410: "the submission was edited on the server",
    413: "the submission is too large",
}


class Outcome(NamedTuple):
    """Send the same bytes again if it is "later", and if it is "blocked" once a person has mended the cause."""

    state: Literal["delivered", "later", "blocked", "refused"]
    cause: str = ""


class ServerError(WarraqError):
    """The server gave no usable answer."""


class Server:
    def __init__(self, account: Account, seconds: float = _SECONDS) -> None:
        self._account, self._seconds = account, seconds
        self._url = account.url.replace(TOKEN_PLACE, quote(account.token, "!$")) if account.token else account.url

    def submit(self, submission: Submission) -> Outcome:
        """It is safe to repeat: the server takes the same bytes only once."""
        boundary = secrets.token_hex(16)
        head = 'Content-Disposition: form-data; name="xml_submission_file"; filename="submission.xml"'
        body = f"--{boundary}\r\n{head}\r\nContent-Type: text/xml\r\n\r\n".encode() + submission.xml
        body += f"\r\n--{boundary}--\r\n".encode()
        try:
            status, answer = self._ask(self._url, body, f"multipart/form-data; boundary={boundary}")
        except ServerError as error:
            return Outcome("later", str(error))
        response = _xml(answer)
        is_openrosa = response is not None and local_name(response.tag) == "OpenRosaResponse"
        if is_openrosa and status in (201, 202):
            return Outcome("delivered")
        if status < 400:  # as a hotel's Wi-Fi or a login page answers
            return Outcome("blocked", f"what answered ({status}) is not an OpenRosa server; check 'url'")
        words = "".join(response.itertext()).split() if response is not None and is_openrosa else []
        said = self._without_secrets(" ".join(words))[:_LONGEST_MESSAGE]
        detail = f" ({status}: {said})" if said else f" ({status})"
        if status >= 500 or status in _FOR_A_WHILE:
            return Outcome("later", "the server is busy or has a fault" + detail)
        if status in _BLOCKS and not (submission.is_edit and status in _REFUSALS):
            return Outcome("blocked", _BLOCKS[status] + detail)
        return Outcome("refused", _REFUSALS.get(status, "the server refused it") + detail)

    def xform(self, form_id: str, title: str) -> XForm | None:
        """The server's own form of that id, or else its only one of that title, since KoboToolbox gives new ids.

        None if it has neither, or no list of forms. Raises ServerError.
        """
        answer = self._fetch(self._url.removesuffix("submission") + "formList")
        if answer is None:
            return None
        listing = _xml(answer)
        if listing is None or local_name(listing.tag) != "xforms":
            raise ServerError("what answered is not an OpenRosa server; check 'url'")
        forms = [{local_name(part.tag): (part.text or "").strip() for part in form} for form in listing]
        found = [form for form in forms if form.get("formID") == form_id]
        found = found or [form for form in forms if form.get("name") == title]
        if len(found) != 1:
            return None
        # Only its path is taken, so that the account's secrets go to no other host.
        link = urlsplit(found[0].get("downloadUrl", ""))
        own = urlunsplit(urlsplit(self._url)._replace(path=link.path, query=link.query))
        answer = self._fetch(own)
        try:
            return XForm.parse(answer, "the server's form") if answer is not None else None
        except UsageError as error:
            raise ServerError(str(error)) from error

    def _fetch(self, url: str) -> bytes | None:
        status, answer = self._ask(url)
        if status in _NOT_OFFERED:
            return None
        if status != 200:
            raise ServerError(f"{_BLOCKS.get(status, 'the server does not give its forms')} ({status})")
        return answer

    def _ask(self, url: str, body: bytes | None = None, content_type: str = "") -> tuple[int, bytes]:
        headers = {"X-OpenRosa-Version": "1.0", "Date": formatdate(usegmt=True)}
        headers |= self._authorization() | ({"Content-Type": content_type} if body else {})
        passwords = urllib.request.HTTPPasswordMgrWithDefaultRealm()
        if self._account.username:
            passwords.add_password(None, url, self._account.username, self._account.password)
        opener = urllib.request.build_opener(_NoRedirects, _Digest(passwords))
        try:
            try:
                response = opener.open(urllib.request.Request(url, body, headers), timeout=self._seconds)
            except urllib.error.HTTPError as error:
                response = error
            with response:
                return response.status, response.read(_MOST_BYTES)
        except (OSError, ValueError, http.client.HTTPException) as error:
            cause = self._without_secrets(str(getattr(error, "reason", error)))
            raise ServerError(f"the server cannot be reached: {cause}") from None

    def _authorization(self) -> dict[str, str]:
        """A password is sent as it is only where nobody can overhear it. Elsewhere the server must ask for Digest."""
        account, address = self._account, urlsplit(self._url)
        if account.token and self._url == account.url:
            return {"Authorization": f"{'Bearer' if '/v1/' in address.path else 'Token'} {account.token}"}
        if account.username and (address.scheme == "https" or _is_this_computer(address.hostname or "")):
            pair = base64.b64encode(f"{account.username}:{account.password}".encode()).decode()
            return {"Authorization": f"Basic {pair}"}
        return {}

    def _without_secrets(self, text: str) -> str:
        steps = urlsplit(self._url).path.split("/")
        in_address = [step for before, step in pairwise(steps) if before in ("key", "collector")]
        for secret in filter(None, (self._account.password, self._account.token, *in_address)):
            text = text.replace(secret, "…")
        return text


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirected POST loses its body, and would carry the secrets elsewhere."""

    def redirect_request(self, *_: Any) -> None:
        return None


class _Digest(urllib.request.HTTPDigestAuthHandler):
    """Answers one challenge. urllib's own raises at any other scheme, and tries a wrong password five times."""

    _has_answered = False

    def http_error_401(self, request: Any, file: Any, code: int, message: str, headers: Any) -> Any:
        offers = (offer for offer in headers.get_all("WWW-Authenticate", []) if offer.lower().startswith("digest "))
        if self._has_answered or not (challenge := next(offers, "")):
            return None
        self._has_answered = True
        request.remove_header("Authorization")
        return self.retry_http_digest_auth(request, challenge)


def _xml(data: bytes) -> Element | None:
    try:
        element: Element = ElementTree.fromstring(data)
    except (ParseError, ValueError):
        return None
    return element


def _is_this_computer(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
