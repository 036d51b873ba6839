"""A user's file as text, whatever program saved it."""

import codecs
import re
import stat
from pathlib import Path

from beamsmith._limits import MAX_FILE_BYTES
from beamsmith.errors import InputError, unreadable

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTAINERS = {
    b"PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel or Word document; save the table as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"MATLAB ": "a MATLAB .mat file; save the table with writetable or writematrix",
    b"\x93NUMPY": "a NumPy .npy file; save the array with numpy.savetxt",
    b"\x89HDF": "an HDF5 file; export the data as text or CSV",
    b"PAR1\x15": "a Parquet file; save the table as CSV",
    b"\x80\x04\x95": "a Python pickle, which is never opened; save the data as text",
    b"\x80\x05\x95": "a Python pickle, which is never opened; save the data as text",
    b"%PDF-": "a PDF; copy the table into a CSV file",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_text(path: Path, max_bytes: int = MAX_FILE_BYTES) -> str:
    """The file's text, with plain newlines and minus signs."""
    raw = read_bytes(path, max_bytes)
    for signature, what in _CONTAINERS.items():
        if raw.startswith(signature):
            raise InputError(f"{path}: not a text file: it is {what}")
    # Instruments pad with NUL, DOS ends with Ctrl-Z, and joined files keep their marks.
    text = _decode(path, raw).rstrip("\x00\x1a").replace("\ufeff", "")
    if _CONTROL.search(text):
        raise InputError(f"{path}: not a text file; export the data as text or CSV")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\N{MINUS SIGN}", "-")


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """All of an ordinary file, which is refused if it is over the limit."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):  # opening a pipe could wait for ever
            what = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device"
            raise InputError(f"{path}: is {what}; name an ordinary file")
        if status.st_size > max_bytes:
            raise InputError(f"{path}: larger than the limit of {max_bytes / 2**20:g} MiB")
        with path.open("rb") as file:
            return file.read(max_bytes)
    except OSError as error:
        raise unreadable(path, error) from None


def _decode(path: Path, raw: bytes) -> str:
    wide = next((name for mark, name in _MARKS if raw.startswith(mark)), None) or _unmarked(raw)
    try:
        return raw.decode(wide or "utf-8")
    except UnicodeDecodeError:
        if wide:
            raise InputError(
                f"{path}: not a text file, or {wide.upper()} text cut short; save it as UTF-8"
            ) from None
    # Digits are the same in every code page, and Windows' pages agree on the micro and degree
    # signs. A unit in any other page comes out garbled, and is then refused, not misread.
    return raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _unmarked(raw: bytes) -> str | None:
    """The wide encoding that the places of the zero bytes betray, if any."""
    head = raw[:4096]
    zeros = tuple(head[i::4].count(0) > len(head[i::4]) / 2 for i in range(4))
    layouts: dict[tuple[bool, ...], str] = {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }
    return layouts.get(zeros)
