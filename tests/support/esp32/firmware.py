"""Runs in MicroPython: the modules that an ESP32 has and WebAssembly lacks, and then main.py.

As on an ESP32, the ticks wrap round, and numbers from JSON have single precision.
"""

import binascii
import builtins
import errno
import json
import struct
import sys

import framebuf
import host

PERIOD = 1 << 30
host_ask, host_ms, host_sleep = host.ask, host.ms, host.sleep


def ask(*question):
    answer = json.loads(host_ask(json.dumps(question)))
    if isinstance(answer, dict):
        raise getattr(builtins, answer["raise"])(answer["with"])
    return answer


def as_hex(data):
    return binascii.hexlify(data).decode()


def fill(buffer, text):
    data = binascii.unhexlify(text)
    buffer[: len(data)] = data
    return len(data)


def single(value):
    if isinstance(value, dict):
        return {name: single(each) for name, each in value.items()}
    return struct.unpack("f", struct.pack("f", value))[0] if isinstance(value, float) else value


class Json:
    dump, dumps, load = json.dump, json.dumps, json.load

    def loads(text):  # noqa: N805
        return single(json.loads(text))


class Time:
    """The first pause in the loop lasts five days, and the ticks wrap round three seconds later."""

    days = 5 * 86_400_000
    offset = PERIOD - days - 3000 - host_ms()

    @staticmethod
    def ticks_ms():
        return (host_ms() + Time.offset) % PERIOD

    @staticmethod
    def ticks_diff(later, earlier):
        return (later - earlier + PERIOD // 2) % PERIOD - PERIOD // 2

    @staticmethod
    def sleep_ms(ms):
        if ms == 1:
            Time.offset, Time.days = Time.offset + Time.days, 0
        host_sleep(ms)


class Machine:
    @staticmethod
    def reset():
        ask("reset")

    class Pin:
        OUT = 3

        def __init__(self, number, mode=None, value=None):
            self.number, self.mode = number, mode
            if value is not None:
                self.value(value)

        def value(self, level):
            assert self.mode == self.OUT
            ask("pin", self.number, level)

    class I2C:
        def __init__(self, unit, *, sda, scl, freq):
            assert (sda.number, scl.number) == (21, 22) and freq <= 400_000

        def scan(self):
            return ask("scan")

        def readfrom_mem(self, address, register, count):
            return binascii.unhexlify(ask("i2c_read", address, register, count))

        def readfrom_mem_into(self, address, register, buffer):
            fill(buffer, ask("i2c_read", address, register, len(buffer)))

        def writeto_mem(self, address, register, data):
            ask("i2c_write", address, register, as_hex(data))

    class SPI:
        def __init__(self, unit, *, baudrate, sck, mosi, miso):
            assert (sck.number, mosi.number, miso) == (18, 19, None) and baudrate < 26_700_000

        def write(self, data):
            ask("spi", as_hex(data))

    class WDT:
        def __init__(self, *, timeout):
            ask("watchdog", timeout)

        def feed(self):
            pass


class Network:
    STA_IF = 0

    class WLAN:
        PM_NONE = 0

        def __init__(self, interface):
            self.on = False

        def active(self, on):
            self.on = on

        def config(self, *, pm):
            assert self.on
            ask("radio", "save_power", pm)

        def connect(self, name, password):
            assert self.on
            ask("radio", "associate", name, password)

        def disconnect(self):
            ask("radio", "associate", None, None)

        def isconnected(self):
            return ask("radio", "is_connected")


class Socket:
    IPPROTO_TCP, TCP_NODELAY = 6, 1

    class socket:  # noqa: N801
        def __init__(self):
            self.blocks, self.delays, self.number = True, True, None

        def setblocking(self, blocks):
            self.blocks = blocks

        def setsockopt(self, *option):
            self.delays = option != (6, 1, 1)

        def connect(self, address):
            assert not self.blocks and not self.delays
            self.number = ask("radio", "connect", *address)
            raise OSError(errno.EINPROGRESS)

        def write(self, data):
            return ask("radio", "write", self.number, as_hex(data))

        def readinto(self, buffer):
            text = ask("radio", "read", self.number, len(buffer))
            return None if text is None else fill(buffer, text)

        def close(self):
            ask("radio", "close", self.number)


def font():
    bits = bytearray(8 * 95)
    canvas = framebuf.FrameBuffer(bits, 8, 8 * 95, framebuf.MONO_HLSB)
    for n in range(95):
        canvas.text(chr(32 + n), 0, 8 * n, 1)
    return as_hex(bits)


ask("font", font())
sys.modules.update(json=Json, time=Time, machine=Machine, network=Network, socket=Socket)
__import__("main")
