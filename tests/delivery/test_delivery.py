"""Against a real Mosquitto on loopback."""

import json
import ssl
import subprocess
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import product

import pytest

from helpers import EXAMPLES, content, run
from warraq.config import Config, MqttConfig
from warraq.delivery.broker import Link
from warraq.delivery.outbox import Courier
from warraq.kiosk.doctor import examine
from warraq.records.store import Store
from warraq_export.evaluate.system.processes import Broker, KioskProcess, collector, wait_for


@contextmanager
def delivering(store, config, pictures="none"):
    courier = Courier(store, config, dict, pictures)
    courier.start()
    try:
        yield courier
    finally:
        courier.stop()


@pytest.fixture
def device(tmp_path):
    return Store(tmp_path / "device", delivering=True)


@pytest.fixture
def office(tmp_path):
    return Store(tmp_path / "office" / "state")


def address(broker):
    return f'host = "127.0.0.1"\nport = {broker.port}'


def test_a_kiosks_backlog_and_status_reach_the_office_once_there_is_a_network(tmp_path, office, upload):
    broker = Broker(tmp_path)
    with KioskProcess(tmp_path / "kiosk", [EXAMPLES / "intake.toml"], f"[mqtt]\n{address(broker)}") as kiosk:
        _, record = kiosk.call("/v1/records", upload["doubtful"])
        kiosk.call(
            f"/v1/records/{record['id']}/corrections",
            b'{"birth_date": "1987-02-21"}',
            {"X-Record-Token": record["token"]},
        )
        assert Store(kiosk.state).backlog() == 2
        with broker, collector(tmp_path / "office", address(broker)):
            wait_for(lambda: (office.get(record["id"]) or {}).get("corrections") and not Store(kiosk.state).backlog())
            with closing(Link(MqttConfig("127.0.0.1", broker.port))) as listener:
                listener.subscribe("warraq/+/status")
                message = listener.news(60)[0]
    assert message.retain
    assert {"version", "models", "backlog", "camera"} <= json.loads(message.payload).keys()
    exports = [
        run("records", "export", "--config", tmp_path / side / "warraq.toml").out for side in ("kiosk", "office")
    ]
    assert exports[0] == exports[1] != ""


@pytest.mark.parametrize(("sending", "arrived"), [("none", None), ("review", b"doubted")])
def test_the_office_gets_the_pictures_that_it_is_to_review(tmp_path, device, office, sending, arrived):
    record = device.add(content("1", "review"), [("number", "crop", b"doubted")])
    with (
        Broker(tmp_path) as broker,
        collector(tmp_path / "office", address(broker)),
        delivering(device, MqttConfig("127.0.0.1", broker.port), sending),
    ):
        wait_for(lambda: office.get(record["id"]))
    assert (office.get(record["id"]), office.image(record["id"], "number")) == (record, arrived)


def test_the_brokers_keep_alive_is_obeyed(tmp_path):
    with (
        Broker(tmp_path, "allow_anonymous true\nmax_keepalive 10") as broker,
        closing(Link(MqttConfig("127.0.0.1", broker.port))) as link,
    ):
        assert link._client.keepalive == 10


def test_the_broker_holds_messages_while_the_collector_is_down(tmp_path, device, office):
    with Broker(tmp_path) as broker:
        config, process = MqttConfig("127.0.0.1", broker.port), collector(tmp_path / "office", address(broker))
        with delivering(device, config):
            with process:
                device.add(content("1"))
                wait_for(lambda: office.count("accepted") == 1)
            for number in range(30):
                device.add(content(str(number)))
            wait_for(lambda: device.backlog() == 0)
        with closing(Link(config)) as stranger:
            for junk, leaf in product((b"\xff", b"[]", b'{"format": 1, "kind": []}'), ("events", "status")):
                stranger.publish(f"warraq/x/{leaf}", junk)
                assert stranger.news(60)
        with process:
            wait_for(lambda: office.count("accepted") == 31 and process.log.read_text().count("not understood") == 6)
            assert process.stop() == 0


def test_a_gap_is_reported_and_a_range_can_be_sent_again(tmp_path, device, office):
    with Broker(tmp_path) as broker, delivering(device, MqttConfig("127.0.0.1", broker.port)):
        for number in "1234":
            device.add(content(number))
        wait_for(lambda: device.backlog() == 0)  # acknowledged, with no collector to hear it
        office.receive(list(device.events())[3:])
        process, config = (
            collector(tmp_path / "office", address(broker)),
            ["--config", tmp_path / "office" / "warraq.toml"],
        )
        assert run("collect", "--gaps", *config).out == f"gap: device {device.device} is missing 1-3\n"
        assert run("collect", "--resend", f"{device.device}:1-2", *config).returncode == 0
        wait_for(lambda: device.db.value("SELECT seq FROM sqlite_sequence WHERE name = 'outbox'") == 6)
        with process:
            wait_for(lambda: office.count("accepted") == 4)
        assert run("collect", "--gaps", *config).returncode == 0


def test_tls_credentials_and_the_documented_access_list(tmp_path, device):
    key, cert, passwords, rules = (tmp_path / name for name in ("key.pem", "cert.pem", "passwords", "acl"))
    subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(
        ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", cert, *subject],
        check=True,
        capture_output=True,
    )
    passwords.write_text(f"{device.device}:right\nanother:right\n")
    subprocess.run(["mosquitto_passwd", "-U", passwords], check=True, capture_output=True)
    rules.write_text(
        "".join(f"pattern write warraq/%u/{leaf}\n" for leaf in ("events", "status", "online"))
        + "pattern read warraq/%u/resend\n"
    )
    device.add(content())
    with Broker(tmp_path, f"certfile {cert}\nkeyfile {key}\npassword_file {passwords}\nacl_file {rules}") as broker:
        for user, password in ((device.device, "wrong"), ("another", "right"), (device.device, "right")):
            assert device.backlog() == 1
            with delivering(
                device, MqttConfig("127.0.0.1", broker.port, tls=True, ca_file=cert, username=user, password=password)
            ) as courier:
                wait_for(lambda courier=courier: courier.state.startswith("refused") or device.backlog() == 0)
    assert device.backlog() == 0


def test_the_brokers_limits_are_kept_and_a_large_event_holds_up_no_other(tmp_path, device, monkeypatch, caplog):
    for number in ("9" * 3000, *map(str, range(30))):
        device.add(content(number))
    awaiting, publish = [], Link.publish
    with Broker(tmp_path, "allow_anonymous true\nmax_packet_size 2000\nmax_inflight_messages 3") as broker:

        def counted(link, *message, **options):
            awaiting.append(len(courier._in_flight) + 1)
            return publish(link, *message, **options)

        monkeypatch.setattr(Link, "publish", counted)
        courier = Courier(device, MqttConfig("127.0.0.1", broker.port), dict)
        courier.start()
        wait_for(lambda: device.backlog() == 1)
        assert (courier.state, max(awaiting)) == ("refused: Packet too large", 3)
        assert ("raise its limit" in caplog.text, "oversize" in broker.log.read_text()) == (True, False)
        broker.kill()
        (tmp_path / "mosquitto.conf").write_text(
            (tmp_path / "mosquitto.conf").read_text().replace("size 2000", "size 20000")
        )
        broker.start()
        wait_for(lambda: device.backlog() == 0 and courier.state == "ok")
        courier.stop()


@pytest.fixture
def certificates(tmp_path):
    """An authority and a server's certificate as mosquitto-tls(7) makes them: the authority has no key usage."""
    (tmp_path / "names").write_text("subjectAltName=IP:127.0.0.1")
    key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
    for command in (
        f"req -new -x509 -extensions v3_ca {key} -keyout ca.key -out ca.crt -subj /CN=office",
        f"req -new {key} -keyout server.key -out server.csr -subj /CN=broker",
        "x509 -req -in server.csr -CA ca.crt -CAkey ca.key -CAcreateserial -extfile names -out server.crt",
    ):
        subprocess.run(["openssl", *command.split()], cwd=tmp_path, check=True, capture_output=True)
    return (
        f"allow_anonymous true\ncafile {tmp_path}/ca.crt\ncertfile {tmp_path}/server.crt\nkeyfile {tmp_path}/server.key"
    )


def test_an_offices_own_authority_works_under_python_3_13s_strictness(tmp_path, device, certificates, monkeypatch):
    def strict(lenient=ssl.create_default_context, **options):
        context = lenient(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", strict)
    device.add(content())
    broker = Broker(tmp_path, certificates)
    config = MqttConfig("127.0.0.1", broker.port, tls=True, ca_file=tmp_path / "ca.crt")
    with broker, delivering(device, config) as courier:
        wait_for(lambda: device.backlog() == 0 or courier.advice)
    assert device.backlog() == 0


def test_each_cause_is_logged_and_the_doctor_finds_it(tmp_path, device, certificates, caplog, monkeypatch):
    monkeypatch.setattr("warraq.kiosk.doctor._models", lambda _: [])

    def verdict(config):
        *_, finding = examine(Config(tmp_path / "device", mqtt=config))
        with delivering(device, config) as courier:
            wait_for(lambda: courier.state != "connecting")
            assert courier.advice in caplog.text
        return f"{finding.level}: {finding.text}", courier.advice

    with Broker(tmp_path, f"{certificates}\nrequire_certificate true") as broker:
        right = MqttConfig(
            "127.0.0.1", broker.port, "warraq", True, *(tmp_path / f for f in ("ca.crt", "server.crt", "server.key"))
        )
        assert verdict(right) == (f"ok: connected to 127.0.0.1:{broker.port} with TLS", "")
        for change, cause in (
            ({"ca_file": None}, "certificate that fails"),
            ({"host": "localhost"}, "mismatch"),
            ({"cert_file": None}, "cert_file"),
            ({"tls": False}, "check `tls`"),
        ):
            found, logged = verdict(replace(right, **change))
            assert (found.startswith("problem"), cause in found, cause in logged) == (True, True, True)
    assert verdict(right)[0].startswith("note")
