"""Direct commands: building a message, and reading its reply. Everything is little-endian."""

import struct
from typing import Any

_LAYER = 0
_MOST_GLOBALS = 1019
_HALTING_TIME = 400  # ms; enough to stop from top speed
SUCCESS, FAILURE = 0x02, 0x04
KEEP_TYPE, KEEP_MODE = 0, -1


def constant(value: int) -> bytes:
    """In the narrowest form. One bare byte only reaches 31, since 32 to 63 are read as negative."""
    if -32 <= value <= 31:
        return bytes([value & 0x3F])
    for mark, form, most in ((0x81, "b", 127), (0x82, "h", 32_767)):
        if abs(value) <= most:
            return struct.pack(f"<B{form}", mark, value)
    return struct.pack("<Bi", 0x83, value)


def variable(offset: int) -> bytes:
    if offset < 32:
        return bytes([0x60 + offset])
    return struct.pack("<BB", 0xE1, offset) if offset < 256 else struct.pack("<BH", 0xE2, offset)


class Message:
    """Each method adds an opcode. Those that read take a name, under which `values` returns the result.

    Motors are numbered 0 to 3 for A to D, and inputs 0 to 3 for 1 to 4.
    """

    def __init__(self, first_offset: int = 0) -> None:
        self._code = b""
        self._size = first_offset
        self._outputs: dict[str, tuple[str, int]] = {}

    def encode(self, counter: int, *, reply: bool = True) -> bytes:
        body = struct.pack("<HBH", counter & 0xFFFF, 0x00 if reply else 0x80, self._size) + self._code
        return struct.pack("<H", len(body)) + body

    @property
    def reply_length(self) -> int:
        """Of a successful reply, after its length field."""
        return 3 + self._size

    def values(self, payload: bytes) -> dict[str, Any]:
        return {
            name: struct.unpack_from(f"<{form}", payload, at)[0] for name, (form, at) in self._outputs.items()
        }

    def add(self, opcode: int, *arguments: int, **outputs: str) -> "Message":
        """`outputs` maps names to struct letters.

        The brick does not check that four-byte values are aligned.
        """
        self._code += bytes([opcode]) + b"".join(map(constant, arguments))
        for name, form in outputs.items():
            width = struct.calcsize(f"<{form}")
            offset = -(-self._size // width) * width
            self._outputs[name], self._size = (form, offset), offset + width
            self._code += variable(offset)
        if self._size > _MOST_GLOBALS:
            raise ValueError("a direct command can return at most 1,019 bytes")
        return self

    def run_for(self, motor: int, percent: int, steady_ms: int, ramp_down_ms: int = 0) -> "Message":
        """Nothing else stops a motor if the link goes. It then coasts: a brake would keep it powered."""
        return self.add(0xAF, _LAYER, 1 << motor, percent, 0, steady_ms, ramp_down_ms, 0)

    def set_speed(self, motor: int, percent: int) -> "Message":
        """Changes a timed command that is running. It neither prolongs one nor starts the motor."""
        return self.add(0xA5, _LAYER, 1 << motor, percent)

    def brake(self, *motors: int) -> "Message":
        """The brick then holds their positions, under power, until the next command."""
        return self.add(0xA3, _LAYER, sum(1 << motor for motor in motors), 1)

    def coast(self, *motors: int) -> "Message":
        return self.add(0xA3, _LAYER, sum(1 << motor for motor in motors), 0)

    def halt(self, motor: int) -> "Message":
        """The brake cuts the power at once. A timed speed of zero then replaces its endless hold."""
        return self.brake(motor).run_for(motor, 0, _HALTING_TIME)

    def count(self, name: str, motor: int) -> "Message":
        return self.add(0xB3, _LAYER, motor, **{name: "i"})  # an index, where its neighbours take a mask

    def is_busy(self, name: str, motor: int) -> "Message":
        return self.add(0xA9, _LAYER, 1 << motor, **{name: "b"})

    def device_type(self, name: str, port: int) -> "Message":
        """Motors are ports 16 to 19."""
        return self.add(0x99, 0x05, _LAYER, port, **{name: "b", f"{name} mode": "b"})

    def set_mode(self, name: str, port: int, device: int, mode: int) -> "Message":
        """It also reads the sensor. It can block for 1.2 s, and with it any stop, so never once moving."""
        return self.add(0x99, 0x1D, _LAYER, port, device, mode, 1, **{name: "f"})

    def sense(self, name: str, port: int, mode: int = KEEP_MODE) -> "Message":
        """It never blocks. While the sensor changes to another mode, the answer is NaN."""
        return self.add(0x9D, _LAYER, port, KEEP_TYPE, mode, **{name: "f"})

    def tone(self, volume: int, hertz: int, milliseconds: int) -> "Message":
        return self.add(0x94, 0x01, volume, hertz, milliseconds)

    def battery(self, name: str) -> "Message":
        return self.add(0x81, 0x12, **{name: "b"})


def find_reply(heard: bytes, counter: int, length: int) -> tuple[int, bytes] | None:
    """The status and payload of the reply with this counter, once all of it is among the bytes heard.

    Searching for its header, and not walking from reply to reply, gets past late and damaged ones.
    """
    tag = struct.pack("<H", counter & 0xFFFF)
    for size, status in ((length, SUCCESS), (length, FAILURE), (3, FAILURE)):
        start = heard.find(struct.pack("<H", size) + tag + bytes([status]))
        if start >= 0 and len(heard) >= start + 2 + size:
            return status, heard[start + 5 : start + 2 + size]
    return None
