"""The `ensemble` command, on a computer with two simulated chest straps in reach."""

from ensemble.cli.main import main
from ensemble.links import bridge
from ensemble.links.devices import strap
from tests.support.radio import Gadget, radio

if __name__ == "__main__":
    straps = [
        Gadget("Ann's strap", address, {strap.MEASUREMENT: b""}, (strap.Strap.service,))
        for address in ("AA:00:00:00:00:01", "AA:00:00:00:00:02")
    ]
    simulated = radio(*straps)
    bridge.Radio = lambda: simulated
    main()
