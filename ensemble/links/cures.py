"""Why Bluetooth cannot be used, and what to do about it on each system."""

from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

_REASONS = {
    Reason.NO_BLUETOOTH: "absent",
    Reason.NO_BLE_CENTRAL_ROLE: "too old",
    Reason.POWERED_OFF: "off",
    Reason.DENIED_BY_USER: "denied",
    Reason.DENIED_BY_UNKNOWN: "denied",
    Reason.DENIED_BY_SYSTEM: "forbidden",
}
_DBUS_ERRORS = {
    "org.freedesktop.DBus.Error.ServiceUnknown": "no service",
    "org.freedesktop.DBus.Error.NameHasNoOwner": "no service",
    "org.freedesktop.systemd1.NoSuchUnit": "no service",
    "org.freedesktop.DBus.Error.AccessDenied": "denied",
    "org.bluez.Error.NotReady": "off",
}
_WINDOWS_ERRORS = {0x80070005: "denied", 0x800710DF: "off"}
"""Access is denied, and the device is not ready for use."""
_CAUSES = {
    "absent": "this computer seems to have none",
    "too old": "this computer's is too old for sensors",
    "off": "it is switched off",
    "denied": "Ensemble is not allowed to use it",
    "forbidden": "this computer's rules forbid it",
    "no service": "the system's Bluetooth service is not running",
    "unknown": "it did not answer",
}
_ADAPTER = "Plug in a USB Bluetooth adapter (version 4.0 or later), or play with phones."
_CURES = {
    "absent": _ADAPTER,
    "too old": _ADAPTER,
    "off": "Switch it on in the system's settings, under Bluetooth.",
    "denied": "Ask whoever looks after this computer to add you to the group “bluetooth”.",
    "forbidden": "Ask whoever looks after this computer to allow it, or play with phones.",
    "no service": "Ask whoever looks after this computer to install and start BlueZ.",
    "unknown": "Switch Bluetooth off and on again. If that does not help, restart the computer.",
}
_OWN_CURES = {
    ("win32", "absent"): f"If it should have, look for Bluetooth in Device Manager. {_ADAPTER}",
    ("win32", "off"): "Open Settings, then Bluetooth & devices, and switch it on. "
    "Flight mode must be off.",
    ("win32", "denied"): "Open Settings, then Privacy & security, and let apps use Radios "
    "and Other devices.",
    ("darwin", "absent"): "Restart the Mac. If Bluetooth is still missing, play with phones.",
    ("darwin", "off"): "Open System Settings, then Bluetooth, and switch it on.",
    ("darwin", "denied"): "Open System Settings, then Privacy & Security, then Bluetooth, and "
    "switch on Terminal. Then start Ensemble again.",
}


def explain(error: Exception, system: str) -> str:
    """A failed search in the user's words, which hold nothing of the error's own text."""
    fault = _fault(error)
    cure = _OWN_CURES.get((system, fault), _CURES[fault])
    return f"Bluetooth is not available: {_CAUSES[fault]}. {cure}"


def _fault(error: Exception) -> str:
    if isinstance(error, BleakBluetoothNotAvailableError):
        return _REASONS.get(error.reason, "unknown")
    if isinstance(error, BleakDBusError):
        return _DBUS_ERRORS.get(error.dbus_error, "unknown")
    if isinstance(error, PermissionError):
        return "denied"
    if isinstance(error, FileNotFoundError | ConnectionRefusedError):
        return "no service"  # Linux, with no system bus to ask
    unsigned = (getattr(error, "winerror", None) or 0) & 0xFFFFFFFF
    return _WINDOWS_ERRORS.get(unsigned, "unknown")
