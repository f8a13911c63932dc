"""The embedded broker in its own process, spoken to packet by packet over loopback."""

import contextlib
import socket
import time

import pytest
from amqtt.broker import Broker
from amqtt.plugins.manager import PluginManager

from ensemble.child import Child
from ensemble.errors import EnsembleError
from ensemble.links.access import OWNER, Keys
from tests.support.live import free_port

KEYS = Keys("a key for tests")
CONNECT, CONNACK, PUBLISH, PUBACK, SUBSCRIBE, SUBACK = 0x10, 0x20, 0x30, 0x40, 0x82, 0x90
PING, PONG, DISCONNECT = 0xC0, 0xD0, 0xE0
ACCEPTED, WRONG_VERSION, BAD_ID, NOT_AUTHORISED = 0, 1, 2, 5
STATE = "ensemble/main/state"


def topic(device, leaf):
    return f"ensemble/main/devices/{device}/{leaf}"


def field(text):
    return len(text.encode()).to_bytes(2) + text.encode()


def packet(kind, body=b""):
    low, high = len(body) % 128, len(body) // 128
    length = [low | 128, high] if high else [low]
    return bytes([kind, *length]) + body


def login(user, client_id="", *, password=None, keep=False, will=None, version=4):
    """A CONNECT. `keep` asks for a persistent session, and a will is retained."""
    flags, fields = 0, [client_id]
    if not keep:
        flags |= 0x02
    if will is not None:
        flags |= 0x24
        fields += [will, "gone"]
    if user:
        flags |= 0xC0
        fields += [user, password or KEYS.password(user)]
    head = field("MQTT") + bytes([version, flags, 0, 60])
    return packet(CONNECT, head + b"".join(map(field, fields)))


def message(to, text="x", *, qos=0, retain=False, number=1):
    packet_id = number.to_bytes(2) if qos else b""
    return packet(PUBLISH | qos << 1 | retain, field(to) + packet_id + text.encode())


class Line:
    """A client that never reconnects, so that a lost connection shows."""

    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=10)
        self.send = self.socket.sendall
        self._messages = []

    def log_in(self, *who, **how):
        self.send(login(*who, **how))
        self.resumed, self.answer = self.expect(CONNACK)
        return self

    def subscribe(self, wanted, qos=0):
        self.send(packet(SUBSCRIBE, b"\0\1" + field(wanted) + bytes([qos])))
        return self.expect(SUBACK)[-1] != 0x80

    def heard(self):
        """The (topic, text) of each new message. It fails if the connection has been closed."""
        time.sleep(0.1)
        self.send(packet(PING))
        self.expect(PONG)
        messages, self._messages = self._messages, []
        return messages

    def expect(self, wanted):
        while True:
            kind, length = self._read(2)
            if length >= 128:
                length += 128 * (self._read(1)[0] - 1)
            body = self._read(length)
            if kind == wanted:
                return body
            if kind & 0xF0 == PUBLISH:
                self._take(kind, body)

    def is_closed(self):
        with contextlib.suppress(ConnectionError):
            while self.socket.recv(4096):
                pass
        return True

    def leave(self):
        self.send(packet(DISCONNECT))
        assert self.is_closed()

    def _take(self, kind, body):
        end = 2 + int.from_bytes(body[:2])
        to, rest = body[2:end].decode(), body[end:]
        if kind & 0x06:
            self.send(packet(PUBACK, rest[:2]))
            rest = rest[2:]
        self._messages.append((to, rest.decode()))

    def _read(self, count):
        data = self.socket.recv(count, socket.MSG_WAITALL) if count else b""
        assert len(data) == count, "the broker closed the connection"
        return data


def start_broker(port, key):
    start = {"host": "127.0.0.1", "port": port, "room": "main", "key": key}
    broker = Child("ensemble.links.broker", start)
    broker.ready()
    return broker


@contextlib.contextmanager
def dialling(key):
    port = free_port()
    with contextlib.ExitStack() as stack:
        stack.callback(start_broker(port, key).close)

        def dial():
            line = Line(port)
            stack.callback(line.socket.close)
            return line

        yield dial


@pytest.fixture
def dial():
    with dialling(KEYS.key) as dial:
        yield dial


@pytest.fixture
def room(dial):
    line = dial().log_in(OWNER, "room")
    assert line.subscribe("ensemble/#")
    return line


def test_a_refused_login_lends_its_name_to_nobody(dial, room):
    ann = dial().log_in("ann", "watch", keep=True)
    stranger = dial()
    ann.send(b"".join(message(topic("bob", "heart"), qos=1, number=n) for n in range(1, 400)))
    ann.expect(PUBACK)
    stranger.send(login(OWNER, "watch", password="wrong", keep=True))
    assert room.heard() == []
    assert stranger.expect(CONNACK) == bytes([False, NOT_AUTHORISED])
    assert not ann.subscribe("#")
    ann.send(message(topic("ann", "heart"), qos=1, number=400))
    ann.heard()
    assert room.heard() == [(topic("ann", "heart"), "x")]


@pytest.mark.parametrize("keep", [False, True])
def test_giving_anothers_client_id_does_nothing_to_them(dial, room, keep):
    ann = dial().log_in("ann", "watch", keep=keep, will=topic("ann", "status"))
    assert ann.subscribe(topic("ann", "cue"))
    for user, password, will, answer in (
        (None, None, None, NOT_AUTHORISED),
        ("ann", "wrong", None, NOT_AUTHORISED),
        (OWNER, "wrong", STATE, NOT_AUTHORISED),
        ("bob", None, topic("ann", "heart"), NOT_AUTHORISED),
        ("bob", None, None, ACCEPTED),
    ):
        other = dial().log_in(user, "watch", password=password, keep=keep, will=will)
        assert (other.answer, other.resumed) == (answer, False)
        room.send(message(topic("ann", "cue")))
        assert ann.heard() == room.heard() == [(topic("ann", "cue"), "x")]
    assert other.heard() == []
    ann.socket.close()
    assert room.heard() == [(topic("ann", "status"), "gone")]


def test_messages_kept_for_an_absent_device_go_to_it_alone(dial, room):
    ann = dial().log_in("ann", "watch", keep=True)
    assert ann.subscribe(topic("ann", "seat"), qos=1)
    ann.leave()
    room.heard()
    room.send(message(topic("ann", "seat"), "Ann", qos=1))
    room.heard()
    for keep in (True, False):
        assert dial().log_in("ann", "watch", password="wrong", keep=keep).is_closed()
        assert dial().log_in("bob", "watch", keep=keep).heard() == []
    back = dial().log_in("ann", "watch", keep=True)
    assert back.resumed
    assert back.heard() == [(topic("ann", "seat"), "Ann")]


def test_a_device_takes_its_own_session_over_from_a_dead_connection(dial, room):
    old = dial().log_in("ann", "watch", keep=True)
    assert old.subscribe(topic("ann", "seat"), qos=1)
    new = dial().log_in("ann", "watch", keep=True)
    assert old.is_closed()
    new.heard()
    room.send(message(topic("ann", "seat"), qos=1))
    assert new.heard() == [(topic("ann", "seat"), "x")]


def test_retained_messages_are_read_and_written_by_their_owners_alone(dial, room):
    room.send(message(STATE, "names", retain=True) + message(topic("ann", "seat"), retain=True))
    room.heard()
    ann = dial().log_in("ann", "watch", keep=True)
    assert ann.subscribe(topic("ann", "#"))
    assert ann.heard() == [(topic("ann", "seat"), "x")]

    bob = dial().log_in("bob", "watch", keep=True)
    assert not bob.subscribe(topic("+", "seat"))
    bob.send(message(STATE, "forged", retain=True) + message(topic("ann", "seat"), "", retain=True))
    assert bob.heard() == []
    room.send(message(topic("ann", "cue"), retain=True))
    room.send(message(topic("ann", "cue"), "", retain=True))
    room.heard()
    late = dial().log_in(OWNER)
    assert late.subscribe("#")
    assert late.heard() == [(STATE, "names"), (topic("ann", "seat"), "x")]


def test_a_will_must_be_a_message_that_the_device_could_send(dial, room):
    for will in ("", STATE, topic("bob", "status"), topic("ann", "cue"), topic("ann", "app/#")):
        assert dial().log_in("ann", will=will).answer == NOT_AUTHORISED
    dial().log_in("ann", will=topic("ann", "status")).leave()
    assert room.heard() == []


def test_a_second_login_ends_the_connection_and_gains_nothing(dial, room):
    forged = message(STATE) + message(STATE, qos=1)
    for first in (login("ann"), login("ann", password="wrong")):
        line = dial()
        line.send(first + login(OWNER, "room") + forged)
        assert line.is_closed()
    assert room.heard() == []


def test_a_broken_packet_closes_its_own_connection_alone(dial, room):
    whole = login("ann", "watch", will=topic("ann", "status"))
    cut_short = [packet(CONNECT, whole[2:end]) for end in range(2, len(whole))]
    for first in (*cut_short, message(STATE), b"\x10\xff\xff\xff\x7f"):
        line = dial()
        line.send(first)
        assert line.is_closed()
    body = field(topic("ann", "heart"))
    topic_past_the_end = packet(PUBLISH, b"\x00\x7f" + body[2:])
    endless_length = bytes([PUBLISH, 128 | len(body), 128, 128, 128]) + body
    for broken in (topic_past_the_end, endless_length):
        line = dial().log_in("ann")
        line.send(broken)
        assert line.is_closed()
    assert room.heard() == []


def test_connections_that_never_log_in_keep_no_device_out(dial):
    for _ in range(210):
        dial()
    assert dial().log_in("ann").answer == ACCEPTED


def test_without_keys_anybody_may_speak_and_last_words_arrive():
    with dialling(None) as dial:
        assert dial().log_in(None, version=5).answer == WRONG_VERSION
        assert dial().log_in(None, keep=True).answer == BAD_ID
        listener = dial().log_in(None)
        assert listener.subscribe("#")
        for farewell in (packet(DISCONNECT), b""):
            speaker = dial().log_in(None)
            words = [message("any", str(n), retain=True) for n in range(30)]
            speaker.send(b"".join(words) + farewell)
            speaker.socket.shutdown(socket.SHUT_WR)
            assert speaker.is_closed()
            assert listener.heard() == [("any", str(n)) for n in range(30)]


def test_a_busy_port_is_named_in_one_line():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with pytest.raises(EnsembleError, match=f"^Port {port} is in use. Choose another"):
            start_broker(port, KEYS.key)


def test_only_public_methods_of_amqtt_are_overridden():
    from ensemble.links.broker import hub

    for ours, theirs in ((hub.Hub, Broker), (hub.Permissions, PluginManager)):
        overridden = vars(ours).keys() & vars(theirs).keys()
        assert {name for name in overridden if name[0] == "_" and name[1] != "_"} == set()
