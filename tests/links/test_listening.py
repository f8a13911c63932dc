"""No two rooms share a port."""

import socket
import sys

import pytest

from ensemble.links.listening import listener


@pytest.mark.parametrize("kind", [socket.SOCK_STREAM, socket.SOCK_DGRAM])
@pytest.mark.parametrize("second", ["127.0.0.1", "0.0.0.0"])
def test_a_port_in_use_is_refused_until_it_is_closed(second, kind):
    with listener("127.0.0.1", 0, kind) as first:
        port = first.getsockname()[1]
        with pytest.raises(OSError):
            listener(second, port, kind)
    listener(second, port, kind).close()


def test_windows_is_not_asked_to_reuse_an_address(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    with listener("127.0.0.1", 0) as door:
        assert not door.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)
