"""The machine on the local network."""

import socket
from types import SimpleNamespace

import psutil
import pytest

from ensemble.links import lan
from ensemble.links.routing import routes_in

WINDOWS = """Aktive Routen:\r
     Netzwerkziel    Netzwerkmaske          Gateway    Schnittstelle Metrik\r
          0.0.0.0          0.0.0.0         10.0.0.1        10.0.0.7     35\r
Ständige Routen:\r
          0.0.0.0          0.0.0.0      192.168.9.1  Standard\r
"""
MAC = """Destination        Gateway            Flags               Netif Expire
default            link#22            UCSg                utun4
default            10.0.0.1           UGScIg                en0
default            link#24            UCSIg           bridge100      !
10/24              link#11            UCS                   en0      !
"""
LINUX = (
    "Iface\tDestination\tGateway \tFlags\tRefCnt\tUse\tMetric\tMask\t\tMTU\tWindow\tIRTT\n"
    "tun0\t00000000\t0100080A\t0003\t0\t0\t50\t00000000\t0\t0\t0\n"
    "enp3s0\t00000000\t0100000A\t0003\t0\t0\t600\t00000000\t0\t0\t0\n"
    "lxdbr0\t0038A8C0\t00000000\t0001\t0\t0\t0\t00FFFFFF\t0\t0\t0\n"
)


@pytest.mark.parametrize(
    ("system", "table", "others", "real"),
    [
        ("win32", WINDOWS, ["Ethernet 2"], "Ethernet"),
        ("win32", WINDOWS, ["Ethernet 2"], "vEthernet (External)"),
        ("win32", "", ["Ethernet 2", "VMware Network Adapter VMnet8"], "Wi-Fi"),
        ("darwin", MAC, ["utun4", "bridge100", "en5"], "en0"),
        ("linux", LINUX, ["tun0", "lxdbr0"], "enp3s0"),
    ],
)
def test_the_rooms_own_network_comes_before_a_virtual_machines_and_a_vpn(
    monkeypatch, system, table, others, real
):
    machine = {name: f"192.168.{56 + n}.1" for n, name in enumerate(others)} | {real: "10.0.0.7"}
    entries = {
        name: [SimpleNamespace(family=socket.AF_INET, address=address)]
        for name, address in machine.items()
    }
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(
        psutil, "net_if_stats", lambda: dict.fromkeys(machine, SimpleNamespace(isup=True))
    )
    monkeypatch.setattr(lan, "default_routes", lambda: routes_in(table, system))
    assert lan.addresses()[0] == "10.0.0.7"
    assert {*lan.addresses()} == {*machine.values()}


def test_the_certificate_is_kept_until_the_address_changes():
    first = lan.certificate(["127.0.0.1"]).read_bytes()
    assert lan.certificate(["127.0.0.1"]).read_bytes() == first
    assert lan.certificate(["127.0.0.2"]).read_bytes() != first
