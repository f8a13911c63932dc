"""Bluetooth's failures, as bleak raises them."""

import pytest
from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError, BleakError
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

from ensemble.links.cures import explain


def unavailable(reason):
    return BleakBluetoothNotAvailableError("Ann's laptop", reason)


def from_windows(code):
    error = OSError()
    error.winerror = code
    return error


@pytest.mark.parametrize(
    ("system", "error", "cure"),
    [
        ("win32", unavailable(Reason.NO_BLUETOOTH), "Device Manager"),
        ("win32", unavailable(Reason.POWERED_OFF), "Bluetooth & devices"),
        ("win32", from_windows(-2147020577), "Bluetooth & devices"),
        ("win32", from_windows(-2147024891), "Privacy & security"),
        ("win32", unavailable(Reason.NO_BLE_CENTRAL_ROLE), "too old"),
        ("darwin", unavailable(Reason.POWERED_OFF), "System Settings, then Bluetooth"),
        ("darwin", unavailable(Reason.DENIED_BY_USER), "switch on Terminal"),
        ("darwin", unavailable(Reason.DENIED_BY_SYSTEM), "rules forbid it"),
        ("linux", unavailable(Reason.NO_BLUETOOTH), "USB Bluetooth adapter"),
        ("linux", unavailable(Reason.POWERED_OFF), "Switch it on"),
        ("linux", BleakDBusError("org.freedesktop.DBus.Error.AccessDenied", []), "the group"),
        ("linux", BleakDBusError("org.freedesktop.DBus.Error.ServiceUnknown", []), "start BlueZ"),
        ("linux", FileNotFoundError(), "start BlueZ"),
        ("linux", BleakError("Ann's laptop"), "off and on again"),
    ],
)
def test_each_failure_has_its_own_cure(system, error, cure):
    assert cure in explain(error, system)
    assert "Ann" not in explain(error, system)
