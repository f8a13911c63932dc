"""MQTT 3.1.1 packets at QoS 0. The firmware's umqtt waits on its socket, which would stall the beat."""

import struct

CONNACK, PUBLISH = 0x20, 0x30
_CONNECT, _SUBSCRIBE = 0x10, 0x82
_USER_PASSWORD_WILL_CLEAN = 0xC6
_KEEP_ALIVE_S = 15
_LARGEST = 4096


def connect(user: str, password: str, will_topic: str, will: str) -> bytes:
    """A login, whose user is the client's id too."""
    head = _text("MQTT") + struct.pack(">BBH", 4, _USER_PASSWORD_WILL_CLEAN, _KEEP_ALIVE_S)
    texts = (user, will_topic, will, user, password)
    return _packet(_CONNECT, head + b"".join(_text(text) for text in texts))


def subscribe(topics: list[str]) -> bytes:
    """A subscription to each of these."""
    return _packet(_SUBSCRIBE, b"\0\1" + b"".join(_text(topic) + b"\0" for topic in topics))


def publish(topic: str, payload: str) -> bytes:
    """A message."""
    return _packet(PUBLISH, _text(topic) + payload.encode())


def message_in(body: bytes) -> tuple[str, str]:
    """The topic and the payload of a PUBLISH."""
    end = 2 + int.from_bytes(body[:2], "big")
    return body[2:end].decode(), body[end:].decode()


class Reader:
    """Finds packets in a stream, however it is cut. One that is too large to hold is passed over."""

    def __init__(self) -> None:
        self._unread = b""
        self._to_skip = 0

    def feed(self, data: bytes) -> list[tuple[int, bytes]]:
        """The kind and the body of each packet that these bytes complete."""
        self._unread += data
        packets = []
        while True:
            skipped = min(self._to_skip, len(self._unread))
            self._unread, self._to_skip = self._unread[skipped:], self._to_skip - skipped
            span = _body_of(self._unread)
            if span and span[1] > _LARGEST:
                self._to_skip = span[1]
            elif span and span[1] <= len(self._unread):
                packets.append((self._unread[0] & 0xF0, self._unread[span[0] : span[1]]))
                self._to_skip = span[1]
            else:
                return packets


def _body_of(data: bytes) -> tuple[int, int] | None:
    """Where the first packet's body starts and ends, once its length has arrived."""
    length = 0
    for n in range(1, min(len(data), 5)):
        length |= (data[n] & 0x7F) << 7 * (n - 1)
        if data[n] < 0x80 or n == 4:
            return n + 1, n + 1 + length
    return None


def _text(text: str) -> bytes:
    data = text.encode()
    return struct.pack(">H", len(data)) + data


def _packet(kind: int, body: bytes) -> bytes:
    head, length = [kind], len(body)
    while length > 0x7F:
        head.append(length & 0x7F | 0x80)
        length >>= 7
    head.append(length)
    return bytes(head) + body
