"""The one place where a file's bytes become text."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ...errors import InputError, quoted, warn
from ...limits import MAX_FILE_BYTES, check_size

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")


def read_bytes(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size, MAX_FILE_BYTES, "bytes", path)
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)  # a pipe has no size to check beforehand
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror or error}", path) from None
    check_size(len(content), MAX_FILE_BYTES, "bytes", path)
    return content


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), path, encoding)


def lines_of(text: str) -> Iterator[str]:
    """A megabyte at a time, as a StringIO of it all would take four bytes a character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 1_000_000) + 1 or len(text)
        if end - start > 2_000_000:  # one very long line
            last = text.rfind("\n", start, end - 1) + 1 or start
            yield from io.StringIO(text[start:last])
            yield text[last:end]
        else:
            yield from io.StringIO(text[start:end])
        start = end


def line_range(lines: str) -> range:
    """From FIRST:LAST, of which either may be left out."""
    found = re.fullmatch(r"\s*(\d{0,9})\s*:\s*(\d{0,9})\s*", str(lines))
    span = found and range(int(found[1] or 1), int(found[2] or MAX_FILE_BYTES) + 1)
    if not span or not span.start:
        raise InputError(f"lines are given as FIRST:LAST, counted from 1, not {quoted(lines)}")
    return span


def only_lines(text: str, lines: str | None, file: object) -> str:
    """The other lines become blank, so that these keep their numbers."""
    if lines is None:
        return text
    span = line_range(lines)
    kept = "".join(islice(lines_of(text), span.start - 1, span.stop - 1))
    if not kept.strip():
        raise InputError(f"lines {lines} hold nothing", file)
    return "\n" * (span.start - 1) + kept


def decode(content: bytes, file: object, encoding: str | None = None) -> str:
    """Text with \\n line ends and no byte-order mark."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(content)
    text = _decode_as(content, known, file) if known else _decode_unmarked(content, file)
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS tools end a file with Ctrl-Z
    if "\0" in text:
        raise InputError("this is not a text file", file)
    if not text or text.isspace():
        raise InputError("the file is empty", file)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_utf16(content: bytes) -> str | None:
    start = content[:2000]
    even = start[0::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) > len(start) // 8 and min(even, odd) * 4 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_unmarked(content: bytes, file: object) -> str:
    if b"\0" in content:
        raise InputError("this is not a text file", file)
    try:
        # Text in another encoding is almost never valid UTF-8, and editors that convert a
        # file leave its XML declaration as it was. So this goes before the declaration.
        return content.decode("utf-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    declaration = _XML_DECLARATION.match(content)
    if declaration and not declaration[1].lower().startswith(b"utf"):
        return _decode_as(content, declaration[1].decode(), file)
    text = _decode_as(content, "cp1252", file)
    warn(
        f"line {line} is not UTF-8, so the file was read as Windows-1252; if names look wrong, "
        "give its code page with --encoding (such as cp1250 or cp1251)",
        file,
    )
    return text


def _decode_as(content: bytes, encoding: str, file: object) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        message = f"this is not {encoding} text; name its encoding with --encoding"
        raise InputError(message, file, line) from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {quoted(encoding)}", file) from None
