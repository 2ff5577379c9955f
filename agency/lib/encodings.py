"""Text files as other programs save them: with a byte-order mark, in UTF-16 or in Windows-1252."""

import codecs
import re
from typing import NamedTuple

from agency.errors import InputError
from agency.lib.i18n import _

UTF_8 = "UTF-8"
UTF_16 = "UTF-16"
UTF_32 = "UTF-32"
WINDOWS_1252 = "Windows-1252"

_STRETCH = 1 << 17  # bytes. A shorter line is always read, and one twice as long never is
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_ACCENT = re.compile("[^\x00-\x7f\udc80-\udcff]")
# Windows itself reads the five bytes that its code page leaves undefined as Latin-1.
_WINDOWS = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]


class NotText(InputError):
    """The bytes are no text in any known encoding. The message leaves the file and `line` for the caller to name."""

    def __init__(self, line: int) -> None:
        super().__init__(_("this is not readable text. Save the file as UTF-8."))
        self.line = line


class Recoded(NamedTuple):
    data: bytes  # UTF-8 with no byte-order mark, which a large file can be streamed from
    encoding: str  # what the file was in

    @property
    def text(self) -> str:
        return self.data.decode()


def to_utf8(data: bytes) -> Recoded:
    """Recode a text file. Tell the user when its encoding is not UTF_8, since a code page can only be guessed."""
    if wide := _wide_encoding(data):
        codec, encoding = wide
        try:
            data = data.decode(codec).encode()
        except UnicodeDecodeError as error:
            raise NotText(data[: error.start].decode(codec, "replace").count("\n") + 1) from None
    else:
        data, encoding = _from_narrow(data.removeprefix(codecs.BOM_UTF8))
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")  # padding, and the end-of-file mark of DOS
    if b"\0" in data:
        raise NotText(data.count(b"\n", 0, data.index(b"\0")) + 1)
    return Recoded(data, encoding)


def _wide_encoding(data: bytes) -> tuple[str, str] | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32", UTF_32
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16", UTF_16
    # Without a mark, UTF-16 shows in the zero that is half of each Latin letter.
    even, odd = data[0:64:2], data[1:64:2]
    if 0 not in even and odd.count(0) > len(odd) / 2:
        return "utf-16-le", UTF_16
    if 0 not in odd and even.count(0) > len(even) / 2:
        return "utf-16-be", UTF_16
    return None


def _from_narrow(data: bytes) -> tuple[bytes, str]:
    if data.isascii():
        return data, UTF_8
    text = data.decode("utf-8", "surrogateescape")
    strays = sum(1 for _stray in _STRAY_BYTE.finditer(text))
    if not strays:
        return data, UTF_8
    if sum(1 for _accent in _ACCENT.finditer(text)) >= strays:
        # UTF-8 with a few rows pasted in from Windows: recoding all of it would spoil the other rows.
        text = _STRAY_BYTE.sub(lambda stray: _WINDOWS[ord(stray[0]) - 0xDC00], text)
    else:
        text = data.decode("latin-1").translate(_WINDOWS)
    return text.encode(), WINDOWS_1252


def endless_line(data: bytes) -> int:
    """The number of a line so long that splitting it into values could use up the memory, or 0."""
    for at in range(0, len(data) - _STRETCH, _STRETCH):
        if data.find(b"\n", at, at + _STRETCH) < 0 and data.find(b"\r", at, at + _STRETCH) < 0:
            return 1 + (data.count(b"\n", 0, at) or data.count(b"\r", 0, at))
    return 0
