"""Decoding the parameters of an EV3's opcodes, as its virtual machine does."""

import struct

_LONG, _VARIABLE, _GLOBAL = 0x80, 0x40, 0x20
_WIDTHS = {1: 1, 2: 2, 3: 4}


class Parameters:
    """Bad code raises KeyError, IndexError or struct.error."""

    def __init__(self, code: bytes, global_bytes: int) -> None:
        self._code = code
        self._position = 0
        self._locals = bytearray(64)
        self.memory = bytearray(global_bytes)

    @property
    def is_finished(self) -> bool:
        return self._position >= len(self._code)

    def byte(self) -> int:
        self._position += 1
        return self._code[self._position - 1]

    def number(self) -> int:
        first = self.byte()
        if first & _VARIABLE:
            return int(struct.unpack_from("<b", *self._place(first))[0])
        if first & _LONG:
            return self._following(first, signed=True)
        return first - 64 if first & 0x20 else first

    def numbers(self, count: int) -> list[int]:
        return [self.number() for _ in range(count)]

    def store(self, form: str, value: object) -> None:
        first = self.byte()
        if not first & _VARIABLE:
            raise KeyError("a result needs a variable")
        struct.pack_into(f"<{form}", *self._place(first), value)

    def _place(self, first: int) -> tuple[bytearray, int]:
        offset = self._following(first, signed=False) if first & _LONG else first & 0x1F
        return self.memory if first & _GLOBAL else self._locals, offset

    def _following(self, first: int, *, signed: bool) -> int:
        return int.from_bytes(
            bytes(self.byte() for _ in range(_WIDTHS[first & 0x07])), "little", signed=signed
        )
