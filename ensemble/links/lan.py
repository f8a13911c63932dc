"""The machine on the local network: its addresses, and the certificate that phones need."""

import ipaddress
import socket
from datetime import UTC, datetime, timedelta
from pathlib import Path

import psutil

from ensemble.files import home, write_whole
from ensemble.links.routing import default_routes

_LIFE = timedelta(days=800)
"""iOS refuses a certificate that lasts over 825 days."""
_TUNNELS = ("tun", "utun", "tap", "ppp", "wg", "tailscale", "zt")
_VIRTUAL_ADAPTERS = ("docker", "br-", "bridge", "veth", "virbr", "virtualbox", "vbox", "vm")


def addresses() -> list[str]:
    """The machine's IPv4 addresses, the one that a phone is likeliest to reach first."""
    return list(adapters()) or ["127.0.0.1"]


def adapters() -> dict[str, str]:
    """The name of each address's adapter, in the same order."""
    up = {name for name, stats in psutil.net_if_stats().items() if stats.isup}
    found = [
        (name, entry.address)
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in up and entry.family == socket.AF_INET
    ]
    routed = default_routes()
    found.sort(key=lambda pair: _drawbacks(pair[0], pair[1], routed))
    return {address: name for name, address in found}


def _drawbacks(adapter: str, address: str, routed: list[str]) -> tuple[bool, ...]:
    """What speaks against an address, the gravest first."""
    name = adapter.lower()
    unreachable = address.startswith(("127.", "169.254."))
    # A VPN often takes the default route, and no phone in the room is on it.
    tunnel = name.startswith(_TUNNELS) or "vpn" in name
    has_no_router = adapter not in routed and address not in routed
    virtual = name.startswith(_VIRTUAL_ADAPTERS)
    not_wifi = not name.startswith(("wl", "wi-fi", "wifi"))
    unlike_a_home = not address.startswith("192.")
    return unreachable, tunnel, has_no_router, virtual, not_wifi, unlike_a_home


def certificate(hosts: list[str]) -> Path:
    """A file with a key and its self-signed certificate, kept for as long as it fits these hosts."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec
    from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

    path = home() / "certificate.pem"
    now = datetime.now(UTC)
    wanted = {ipaddress.ip_address(host) for host in hosts}
    try:
        old = x509.load_pem_x509_certificate(path.read_bytes())
        names = old.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        covered = set(names.get_values_for_type(x509.IPAddress))
        if wanted <= covered and old.not_valid_after_utc > now + timedelta(days=7):
            return path
    except (OSError, ValueError, x509.ExtensionNotFound):
        covered = set()
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "Ensemble room")])
    earlier = covered - wanted
    listed = [*wanted, *earlier][:30]
    alternatives = [x509.DNSName("localhost"), *map(x509.IPAddress, listed)]
    signed = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=2))
        .not_valid_after(now + _LIFE)
        .add_extension(x509.SubjectAlternativeName(alternatives), critical=False)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    write_whole(path, secret + signed.public_bytes(pem))
    return path
