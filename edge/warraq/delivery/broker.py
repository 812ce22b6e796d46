"""One connection to an MQTT broker, and the topics."""

import logging
import queue
import ssl
from contextlib import suppress
from typing import Any, NamedTuple

from paho.mqtt import client as mqtt
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from warraq.config import MqttConfig
from warraq.errors import UsageError, WarraqError

RETRY_AFTER = 2.0  # seconds
_KEEPALIVE, _ANSWER_WITHIN = 20, 10  # seconds
_FOREVER = 0xFFFFFFFF
_WINDOW = 20
_LARGEST_PACKET = 2**28
_PUBLISH_OVERHEAD = 10  # bytes: the fixed header, the topic's length, the message's number and no properties
_log = logging.getLogger("warraq")


class BrokerError(WarraqError):
    """`refusal` names in a few words a cause that waiting for the network will not mend."""

    def __init__(self, cause: str, refusal: str = "") -> None:
        super().__init__(cause)
        self.refusal = refusal


class Answer(NamedTuple):
    """The broker's answer to the message of this number."""

    number: int
    reason: Any


def topic(config: MqttConfig, device: str, leaf: str) -> str:
    """`leaf` is events, status, online or resend."""
    return f"{config.prefix}/{device}/{leaf}"


def tls_context(config: MqttConfig) -> ssl.SSLContext | None:
    if not config.tls:
        return None
    try:
        context = ssl.create_default_context(cafile=config.ca_file)
        if config.cert_file:
            context.load_cert_chain(config.cert_file, config.key_file)
    except OSError as error:
        raise UsageError(f"[mqtt]: the TLS files cannot be used ({error})") from error
    if config.ca_file:
        # Python 3.13 would refuse an authority made as Mosquitto's manual says, for having no key usage.
        # The chain, the dates and the broker's name are still checked.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


class Link:
    """Connected once made, and never again: paho would repeat old messages whatever the broker's new limits.

    The broker keeps the session of an `identity` while it is away. `will` is a topic that then says "false".
    """

    def __init__(self, config: MqttConfig, identity: str = "", will: str = "") -> None:
        self.window, self.largest = _WINDOW, _LARGEST_PACKET  # messages awaiting an answer, and bytes in one
        self._name, self._socket_fault = f"the broker at {config.host}:{config.port}", ""
        self._news: queue.SimpleQueue[Any] = queue.SimpleQueue()
        # MQTT 5, because an older broker acknowledges even a message that its access list throws away.
        client = self._client = mqtt.Client(
            CallbackAPIVersion.VERSION2, identity, protocol=mqtt.MQTTv5, reconnect_on_failure=False, manual_ack=True
        )
        if config.username:
            client.username_pw_set(config.username, config.password)
        if context := tls_context(config):
            client.tls_set_context(context)
        if will:
            client.will_set(will, "false", 1, retain=True)
        # The callbacks only pass word on: an answer can arrive before publish() has returned its number.
        client.on_connect, client.on_disconnect, client.on_log = self._connected, self._lost, self._logged
        client.on_subscribe = self._subscribed
        client.on_publish = lambda _c, _u, number, reason, _p: self._news.put(Answer(number, reason))
        client.on_message = lambda _c, _u, message: self._news.put(message)
        self._connect(config, is_lasting=bool(identity))

    def news(self, timeout: float, most: int = 200) -> list[Any]:
        """Answers and messages, waiting for the first. Once they are all taken, a lost connection raises."""
        found: list[Any] = []
        with suppress(queue.Empty):
            while len(found) < most:
                item = self._news.get(not found, timeout)
                if isinstance(item, BrokerError):
                    self._news.put(item)
                    if not found:
                        raise item
                    break
                found.append(item)
        return [item for item in found if item is not None]

    def wake(self) -> None:
        self._news.put(None)

    def room(self, topic: str) -> int:
        """The most bytes of a message."""
        return self.largest - len(topic.encode()) - _PUBLISH_OVERHEAD

    def fits(self, topic: str, payload: str) -> bool:
        return len(payload.encode()) <= self.room(topic)

    def publish(self, topic: str, payload: str | bytes, qos: int = 1, retain: bool = False) -> int:
        return self._client.publish(topic, payload, qos, retain).mid

    def subscribe(self, *topics: str) -> None:
        self._client.subscribe([(topic, 1) for topic in topics])

    def acknowledge(self, message: Any) -> None:
        self._client.ack(message.mid, message.qos)

    def close(self) -> None:
        self._client.disconnect()
        self._client.loop_stop()
        # These refer to the link, and would keep paho's sockets open until a garbage collection.
        for name in ("on_connect", "on_disconnect", "on_log", "on_subscribe", "on_publish", "on_message"):
            setattr(self._client, name, None)

    def _connect(self, config: MqttConfig, is_lasting: bool) -> None:
        properties = Properties(PacketTypes.CONNECT)
        properties.SessionExpiryInterval = _FOREVER * is_lasting
        try:
            self._client.connect(
                config.host, config.port, _KEEPALIVE, clean_start=not is_lasting, properties=properties
            )
            self._client.loop_start()
            fault = self._news.get(timeout=_ANSWER_WITHIN)
        except ssl.SSLCertVerificationError as error:
            advice = "check `ca_file`, `host` and this clock"
            fault = BrokerError(f"{self._name} has a certificate that fails: {error.verify_message}; {advice}", "TLS")
        except (ssl.SSLError, ConnectionResetError) as error:
            fault = BrokerError(f"{self._name} broke off ({error}); check `tls`, `port` and `cert_file`", "TLS")
        except (OSError, UnicodeError) as error:
            fault = BrokerError(f"{self._name} cannot be reached ({error})")
        except queue.Empty:
            fault = BrokerError(f"{self._name} takes the connection and does not answer; check `port`", "no answer")
        else:
            if fault and not fault.refusal:
                fault = BrokerError(
                    f"{fault}; check `tls`, `port` and `cert_file`, and that it speaks MQTT 5", "no answer"
                )
        if fault:
            self.close()
            raise fault

    def _connected(self, client: Any, _user: Any, _flags: Any, reason: Any, limits: Any) -> None:
        self.window = min(_WINDOW, getattr(limits, "ReceiveMaximum", _WINDOW))
        self.largest = getattr(limits, "MaximumPacketSize", _LARGEST_PACKET)
        if hasattr(limits, "ServerKeepAlive"):  # paho obeys it from 2.2, and until then has no public way to
            client._keepalive = limits.ServerKeepAlive
        refused = BrokerError(f"{self._name} refuses the login: {reason}", str(reason))
        self._news.put(refused if reason.is_failure else None)

    def _lost(self, _client: Any, _user: Any, _flags: Any, reason: Any, _properties: Any) -> None:
        self._news.put(BrokerError(f"{self._name} closed the connection ({self._socket_fault or reason})"))

    def _logged(self, _client: Any, _user: Any, level: int, text: str) -> None:
        if level == mqtt.MQTT_LOG_ERR:  # the only place where paho says why a socket failed
            self._socket_fault = text

    def _subscribed(self, _client: Any, _user: Any, _number: int, reasons: list[Any], _properties: Any) -> None:
        for reason in reasons:
            if reason.is_failure:
                _log.error("%s refuses a subscription: %s; check its access list", self._name, reason)
