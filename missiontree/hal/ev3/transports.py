"""The EV3's USB and Wi-Fi links. Bluetooth is an ordinary serial port."""

import struct
import time
from typing import Any

from missiontree.hal.link.transport import READ_WAIT, LinkError, TcpTransport

VENDOR, PRODUCT = 0x0694, 0x0005
WIFI_PORT = 5555
_REPORT = 1024  # bytes
# The brick ignores the serial number.
_UNLOCK = b"GET /target?sn=000000000000 VMTP1.0\r\nProtocol: EV3\r\n\r\n"
_ACCEPTED = b"Accept:EV340\r\n\r\n"


class WifiTransport(TcpTransport):
    def open(self) -> None:
        super().open()
        self.write(_UNLOCK)
        heard, deadline = b"", time.monotonic() + 3
        while _ACCEPTED not in heard:
            if time.monotonic() > deadline:
                raise LinkError("something answers at that address, but not as an EV3 does")
            heard = heard[-64:] + self.read()


class UsbTransport:
    """Through hidapi, which needs no driver on any system."""

    def __init__(self) -> None:
        self._device: Any = None

    def open(self) -> None:
        try:
            import hid
        except ImportError:
            raise LinkError('USB needs the usb extra. In a clone: pip install ".[usb]"') from None
        device = hid.device()
        try:
            device.open(VENDOR, PRODUCT)
        except OSError:
            is_there = hid.enumerate(VENDOR, PRODUCT)
            fix = (
                "Allow access to 0694:0005 with a udev rule"
                if is_there
                else "Plug it in by its PC port, and switch it on"
            )
            raise LinkError(f"cannot open an EV3 on USB. {fix}") from None
        self._device = device
        self.read()  # a reply may be left over from an earlier run

    def write(self, data: bytes) -> None:
        if self._device.write(b"\0" + data.ljust(_REPORT, b"\0")) < 0:  # the first byte is the report's id
            raise LinkError("writing to the EV3 over USB failed")

    def read(self) -> bytes:
        report = bytes(self._device.read(_REPORT, round(1000 * READ_WAIT)))
        return report[: 2 + struct.unpack_from("<H", report)[0]] if len(report) > 2 else b""

    def close(self) -> None:
        device, self._device = self._device, None
        if device:
            device.close()
