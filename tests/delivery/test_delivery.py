"""Against a real Mosquitto on loopback."""

import json
import queue
import subprocess
from contextlib import contextmanager

import pytest

from helpers import EXAMPLES, content, run
from warraq.config import MqttConfig
from warraq.delivery import broker as mqtt
from warraq.delivery.outbox import Courier
from warraq.records.store import Store
from warraq_export.measure.processes import Broker, KioskProcess, collector, wait_for


@contextmanager
def delivering(store, config):
    courier = Courier(store, config, dict)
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
            config, retained = MqttConfig("127.0.0.1", broker.port), queue.Queue()
            listener = mqtt.new_client(config, "listener")
            listener.on_connect = lambda client, *_: client.subscribe("warraq/+/status")
            listener.on_message = lambda _c, _u, message: retained.put(message)
            mqtt.start(listener, config)
            message = retained.get(timeout=60)
            listener.disconnect()
    assert message.retain
    assert {"version", "models", "backlog", "camera"} <= json.loads(message.payload).keys()
    exports = [
        run("records", "export", "--config", tmp_path / side / "warraq.toml").out for side in ("kiosk", "office")
    ]
    assert exports[0] == exports[1] != ""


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
        stranger = mqtt.new_client(config, "stranger")
        mqtt.start(stranger, config)
        wait_for(stranger.is_connected)
        for junk in (b"\xff", b"[]", b'{"format": 1, "kind": []}'):
            stranger.publish("warraq/x/events", junk, 1).wait_for_publish(30)
            stranger.publish("warraq/x/status", junk, 1).wait_for_publish(30)
        stranger.disconnect()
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
