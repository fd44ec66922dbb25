"""The page as one file that needs nothing else."""

import base64
import json
import secrets
import zlib
from collections.abc import Iterable
from pathlib import Path

_PAGE = Path(__file__).parent / "page"


def page_html(lines: Iterable[str] | None = None, is_editor: bool = False) -> str:
    """With a recording's lines it shows those, and otherwise it follows the server that it came from."""
    nonce = secrets.token_urlsafe(12)
    modules = {
        f"#{file.stem}": "data:text/javascript;base64," + _base64(file.read_bytes())
        for file in sorted(_PAGE.rglob("*.js"))
        if is_editor or file.parent.name != "editor"
    }
    packer = zlib.compressobj(6)
    packed = b"".join(packer.compress(f"{line}\n".encode()) for line in lines or ()) + packer.flush()
    parts = {
        "NONCE": nonce,
        "CONNECT": "'self'" if lines is None else "'none'",
        "STYLE": _read("style.css") + (_read("editor/editor.css") if is_editor else ""),
        "ENTRY": "editor" if is_editor else "main",
        "EDITOR": _read("editor/editor.html") if is_editor else "",
        "MODULES": json.dumps({"imports": modules}),
        "RECORDING": "" if lines is None else _base64(packed),  # as base64, no text in it can end the element
    }
    html = _read("index.html")
    for name, text in parts.items():
        html = html.replace(f"%{name}%", text)
    return html


def _read(name: str) -> str:
    return (_PAGE / name).read_text(encoding="utf-8")


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode("ascii")
