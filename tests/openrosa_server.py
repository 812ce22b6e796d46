"""A small OpenRosa server on this computer, which answers as ODK Central or as KoboToolbox does."""

import base64
import email
import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.request import parse_http_list, parse_keqv_list
from xml.etree import ElementTree

USER, PASSWORD, TOKEN = "office", "s3cret-word", "t0ken!value$"


class OpenRosaServer(ThreadingHTTPServer):
    """Use it in a `with`. `rows` has each submission's present XML, by its first id.

    Each of `faults` spoils one POST: a status to answer with, "lost" to take the submission and hang up, or "portal"
    for a login page.
    """

    def __init__(self, xform, title="", kobo=False):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.xform, self.title, self.kobo = xform, title, kobo
        root = ElementTree.fromstring(xform).find(".//{*}instance/*")
        self.form = root.get("id"), root.get("version")
        self.rows, self.faults = {}, []
        self._bytes, self._first_ids = {}, {}
        self.url = f"http://127.0.0.1:{self.server_port}" + ("" if kobo else "/v1/projects/1") + "/submission"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def take(self, xml):
        root = ElementTree.fromstring(xml)
        own, before = (root.findtext(f"{{*}}meta/{{*}}{tag}") for tag in ("instanceID", "deprecatedID"))
        if (root.get("id"), root.get("version")) != self.form:
            return 404, "Could not find the resource you were looking for."
        if own in self._bytes:
            is_current = self.rows[self._first_ids[own]] == xml
            return (202 if self.kobo else 201, "received") if is_current else (409, "exists with different XML")
        if before and before not in self._bytes:
            return 404, "deprecatedID not found"
        if before and self.rows[self._first_ids[before]] != self._bytes[before]:
            return 410 if self.kobo else 409, "the copy you were editing is now out of date"
        self._bytes[own], self._first_ids[own] = xml, self._first_ids.get(before, own)
        self.rows[self._first_ids[own]] = xml
        return 201, "received"


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        if not self._is_allowed():
            return
        if not self.path.endswith("/formList"):
            return self._send(200, self.server.xform)
        link = f"https://public.invalid{self.path.removesuffix('formList')}forms/form.xml"  # as behind a proxy
        form = (
            f"<formID>{self.server.form[0]}</formID><name>{self.server.title}</name><downloadUrl>{link}</downloadUrl>"
        )
        self._send(
            200, f'<xforms xmlns="http://openrosa.org/xforms/xformsList"><xform>{form}</xform></xforms>'.encode()
        )

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        if not self._is_allowed():
            return
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault == "portal":
            return self._send(200, b"<html><body>Please log in</body></html>")
        if fault and fault != "lost":
            return self._respond(fault, f"no, for {self.path}", {"Location": "/login"})
        message = email.message_from_bytes(f"Content-Type: {self.headers['Content-Type']}\r\n\r\n".encode() + body)
        (part,) = message.get_payload()
        shape = part.get_param("name", header="Content-Disposition"), part.get_content_type()
        if shape != ("xml_submission_file", "text/xml") or not self.headers["Date"]:
            return self._respond(400, "not a submission")
        answer = self.server.take(part.get_payload(decode=True))
        if not fault:
            self._respond(*answer)

    def _is_allowed(self):
        if self.headers["X-OpenRosa-Version"] != "1.0":
            return self._respond(400, "An expected header field (X-OpenRosa-Version) did not match")
        scheme, _, given = self.headers.get("Authorization", "").partition(" ")
        if self.server.kobo:
            is_known = (scheme, given) == ("Token", TOKEN) or (scheme == "Digest" and self._digest_holds(given))
            challenge = 'Digest realm="DJANGO", qop="auth", nonce="n0nce", algorithm="MD5"'
        else:
            basic = base64.b64encode(f"{USER}:{PASSWORD}".encode()).decode()
            is_known = f"/key/{TOKEN}/" in self.path or (scheme, given) in (("Bearer", TOKEN), ("Basic", basic))
            challenge = "Basic"
        return is_known or self._respond(401, "Could not authenticate", {"WWW-Authenticate": challenge})

    def _digest_holds(self, given):
        def md5(*parts):
            return hashlib.md5(":".join(parts).encode()).hexdigest()

        keys = parse_keqv_list(parse_http_list(given))
        middle = "n0nce", keys["nc"], keys["cnonce"], "auth"
        return keys["response"] == md5(md5(USER, "DJANGO", PASSWORD), *middle, md5(self.command, self.path))

    def _respond(self, status, words, headers=None):
        xml = (
            f'<OpenRosaResponse xmlns="http://openrosa.org/http/response"><message>{words}</message></OpenRosaResponse>'
        )
        self._send(status, xml.encode(), headers)

    def _send(self, status, body, headers=None):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **(headers or {})}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
