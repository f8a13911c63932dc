"""Checks a connection's login before amqtt sees any of it.

amqtt acts on a CONNECT before it asks whether the login is right: it deletes the session of that
client id, or writes the new user name and will into it. So it is given none that was refused, and
none that names another user's session.
"""

from dataclasses import dataclass, field

from amqtt.adapters import BufferReader
from amqtt.errors import AMQTTError, CodecError, MQTTError, NoDataError
from amqtt.mqtt.connack import IDENTIFIER_REJECTED, NOT_AUTHORIZED, UNACCEPTABLE_PROTOCOL_VERSION
from amqtt.mqtt.connect import ConnectPacket

from ensemble.links.broker.rules import Rules

_MQTT_3_1_1 = 4
_LONGEST_STRING = 65_535


class RefusedError(Exception):
    """A login that is turned away, with the return code for its CONNACK."""

    def __init__(self, code: int) -> None:
        self.code = code


@dataclass(frozen=True)
class Login:
    """Who is on a connection. It holds for as long as the connection does."""

    user: str | None
    password: str | None = field(repr=False)
    session_id: str
    resumes: bool
    """Whether it asks for a persistent session."""
    packet: bytes
    """The CONNECT for amqtt, which has the session's id in place of the client's."""


async def admit(packet: bytes, rules: Rules) -> Login:
    """The login in a connection's first packet. Refusing one changes nothing."""
    connect = await _parse(packet)
    if connect.proto_level != _MQTT_3_1_1:
        raise RefusedError(UNACCEPTABLE_PROTOCOL_VERSION)
    user = connect.username
    if not rules.may_log_in(user, connect.password):
        raise RefusedError(NOT_AUTHORIZED)
    # amqtt sends a last will without asking whether its topic is allowed.
    if connect.will_flag and not rules.may_publish(user, connect.will_topic or ""):
        raise RefusedError(NOT_AUTHORIZED)

    resumes = not connect.clean_session_flag
    nameless = connect.payload is not None and connect.payload.client_id_is_random
    session_id = _session_id(user, connect.client_id)
    if (resumes and nameless) or len(session_id.encode()) > _LONGEST_STRING:
        raise RefusedError(IDENTIFIER_REJECTED)
    connect.client_id = session_id
    return Login(user, connect.password, session_id, resumes, connect.to_bytes())


async def _parse(packet: bytes) -> ConnectPacket:
    try:
        return await ConnectPacket.from_stream(BufferReader(packet))
    except (AMQTTError, CodecError, MQTTError, NoDataError) as error:
        raise ConnectionAbortedError("the first packet is no CONNECT") from error


def _session_id(user: str | None, client_id: str | None) -> str:
    """An id that no other user's can equal, whatever client id they give."""
    return repr((user, client_id))
