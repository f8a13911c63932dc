"""A chip on the I2C bus."""


class Chip:
    """Reads and writes registers of one byte."""

    def __init__(self, bus: object, address: int, name: str) -> None:
        if address not in bus.scan():
            raise RuntimeError(f"No {name} answers")
        self._bus = bus
        self._address = address

    def read(self, register: int) -> int:
        """One register's value."""
        return self._bus.readfrom_mem(self._address, register, 1)[0]

    def read_into(self, register: int, buffer: bytearray) -> None:
        """Fill a buffer from this register and those after it."""
        self._bus.readfrom_mem_into(self._address, register, buffer)

    def write(self, register: int, value: int) -> None:
        """Set a register."""
        self._bus.writeto_mem(self._address, register, bytes((value,)))

    def change(self, register: int, mask: int, value: int) -> None:
        """Set the bits of a mask, and leave the others."""
        self.write(register, self.read(register) & ~mask | value)
