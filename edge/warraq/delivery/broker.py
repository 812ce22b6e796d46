"""The connection to an MQTT broker, and the topics."""

import ssl

from paho.mqtt import client as mqtt
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from warraq.config import MqttConfig
from warraq.errors import UsageError

STATUS_FORMAT = 1
_KEEPALIVE = 20
_FOREVER = 0xFFFFFFFF


def topic(config: MqttConfig, device: str, leaf: str) -> str:
    """`leaf` is events, status, online or resend."""
    return f"{config.prefix}/{device}/{leaf}"


def new_client(config: MqttConfig, identity: str, manual_ack: bool = False) -> mqtt.Client:
    # MQTT 5, because an older broker acknowledges even a message that its access list throws away.
    client = mqtt.Client(CallbackAPIVersion.VERSION2, identity, protocol=mqtt.MQTTv5, manual_ack=manual_ack)
    client.reconnect_delay_set(1, 3)
    if config.username:
        client.username_pw_set(config.username, config.password)
    if config.tls:
        try:
            context = ssl.create_default_context(cafile=config.ca_file)
            if config.cert_file:
                context.load_cert_chain(config.cert_file, config.key_file)
        except OSError as error:
            raise UsageError(f"[mqtt]: the TLS files cannot be used ({error})") from error
        client.tls_set_context(context)
    return client


def start(client: mqtt.Client, config: MqttConfig) -> None:
    """Connect in the background, for ever, in a session that the broker keeps while the client is away."""
    properties = Properties(PacketTypes.CONNECT)
    properties.SessionExpiryInterval = _FOREVER
    client.connect_async(config.host, config.port, _KEEPALIVE, clean_start=False, properties=properties)
    client.loop_start()
