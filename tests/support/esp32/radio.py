"""The watch's Wi-Fi, on real loopback sockets. It cuts reads and writes short at random."""

import random
import socket

NETWORK = ("Clinic Gäste", "pass = #word")
ECONNRESET, EHOSTUNREACH = 104, 113


class Radio:
    def __init__(self):
        self.in_reach, self.saves_power = True, True
        self._asked, self._sockets, self._lost = None, {}, set()
        self._made, self._random = [], random.Random(0)

    def lose(self):
        """Go out of reach. Nothing more passes on the open sockets, not even their closing."""
        self.in_reach = False
        self._lost |= {*self._sockets}

    def end(self):
        for made in self._made:
            made.close()

    def save_power(self, mode):
        self.saves_power = bool(mode)

    def associate(self, *network):
        self._asked = network

    def is_connected(self):
        return self.in_reach and self._asked == NETWORK

    def connect(self, host, port):
        assert host == "127.0.0.1"
        assert len(self._sockets) < 2, "sockets are left open"
        if not self.is_connected():
            raise OSError(EHOSTUNREACH, "")
        made = self._sockets[len(self._made)] = socket.socket()
        made.setblocking(False)
        made.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        made.connect_ex((host, port))
        self._made.append(made)
        return len(self._made) - 1

    def write(self, number, text):
        return self._pass(number, lambda line, most: line.send(bytes.fromhex(text)[:most]))

    def read(self, number, size):
        return self._pass(number, lambda line, most: line.recv(min(size, most)).hex())

    def close(self, number):
        line = self._sockets.pop(number, None)
        if line and number not in self._lost:
            line.close()

    def _pass(self, number, action):
        most = self._random.choice([0, 1, 40, 2000, 2000, 2000, 2000, 2000])
        if number in self._lost or not most:
            return None
        try:
            return action(self._sockets[number], most)
        except BlockingIOError:
            return None
        except OSError:
            raise OSError(ECONNRESET, "") from None
