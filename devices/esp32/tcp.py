"""A TCP connection that never waits."""

import errno
import socket

_MOST_UNSENT = 1500


class Connection:
    """Keeps what the network cannot take yet. Any failure, and the other end's closing, is an OSError."""

    def __init__(self, host: str, port: int) -> None:
        self._unsent = b""
        self._connected = False
        self._buffer = bytearray(512)
        self._socket = socket.socket()
        try:
            self._socket.setblocking(False)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket.connect((host, port))
        except OSError as error:
            if error.errno != errno.EINPROGRESS:
                self.close()
                raise

    def send(self, message: bytes) -> None:
        """Send a message whole. Behind a backlog it is dropped whole, as it would come too late."""
        if len(self._unsent) < _MOST_UNSENT:
            self._unsent += message

    def flush(self) -> None:
        """Hand the network as much as it takes."""
        if self._unsent and (count := self._socket.write(self._unsent)):
            self._unsent = self._unsent[count:]
            self._connected = True

    def receive(self) -> bytes:
        """What has arrived, which may be nothing."""
        count = self._socket.readinto(self._buffer) if self._connected else None
        if count == 0:
            raise OSError(errno.ECONNRESET)
        return bytes(self._buffer[:count]) if count else b""

    def close(self) -> None:
        """Free the socket, of which an ESP32 has few."""
        self._socket.close()
