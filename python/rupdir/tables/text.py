"""Opening users' files: size limits and character encodings."""

import codecs
import hashlib
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from rupdir.errors import InputError, notice

MEGABYTE = 1_000_000
MAX_PIPE_BYTES = 200 * MEGABYTE
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ["cp1252", "cp1250", "cp1254", "cp1251", "cp1253", "cp932", "gb18030", "cp950", "cp949", "cp850"]


@contextmanager
def open_binary(path: Path, limit: int) -> Iterator[BinaryIO]:
    """A seekable stream of at most `limit` bytes. A pipe is read into memory."""
    try:
        with path.open("rb") as file:
            stream: BinaryIO = file
            if not path.is_file():
                limit = min(limit, MAX_PIPE_BYTES)
                stream = io.BytesIO(file.read(limit + 1))
            size = stream.seek(0, os.SEEK_END)
            if size > limit:
                raise InputError(f"{path}: the file is larger than the limit of {limit // MEGABYTE:,} MB")
            if size == 0:
                raise InputError(f"{path}: the file is empty")
            stream.seek(0)
            yield stream
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror or error}") from None


def blocks(stream: BinaryIO) -> Iterator[bytes]:
    stream.seek(0)
    while block := stream.read(4 * MEGABYTE):
        yield block


def sha256(stream: BinaryIO) -> str:
    digest = hashlib.sha256()
    for block in blocks(stream):
        digest.update(block)
    return digest.hexdigest()


def find_encoding(stream: BinaryIO, path: Path, given: str | None, names_matter: bool) -> str:
    """The encoding that the file marks or declares, else UTF-8 if it is valid, else a guess at a code page."""
    stream.seek(0)
    head = stream.read(4096)
    marked = next((name for mark, name in MARKS if head.startswith(mark)), None)
    if not marked and head.count(0) > len(head) // 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", head)
    if given or marked:
        candidates = [given or marked or ""]
    else:
        candidates = ["utf-8-sig", *([declared[1].decode()] if declared else [])]
    for encoding in candidates:
        if _decodes(stream, encoding):
            return encoding
    if given or marked:
        raise InputError(f"{path}: the file is not valid text in the encoding {candidates[0]}")

    encoding = _guess_code_page(stream)
    if names_matter:
        notice(f"{path} is not UTF-8; read it as {encoding}. If names look wrong, give the code page with --encoding")
    return encoding


def _decodes(stream: BinaryIO, encoding: str) -> bool:
    try:
        b"a".decode(encoding, "ignore")  # refuses codecs that are not for text
        decoder = codecs.getincrementaldecoder(encoding)()
        for block in blocks(stream):
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except (UnicodeError, LookupError):
        return False
    return True


def _guess_code_page(stream: BinaryIO) -> str:
    from charset_normalizer import from_bytes

    block = next(block for block in blocks(stream) if not block.isascii())
    sample = b"\n".join([line[:1000] for line in block.splitlines() if not line.isascii()][:200])
    matches = list(from_bytes(sample, cp_isolation=CODE_PAGES))
    # A few names are little evidence, so among pages that fit about equally well the most common one wins.
    least = min((match.chaos for match in matches), default=0)
    fitting = {name for match in matches if match.chaos <= least + 0.05 for name in match.could_be_from_charset}
    ranked = sorted(CODE_PAGES, key=lambda name: name not in fitting)
    return next((name for name in ranked if _decodes(stream, name)), "latin-1")


def decode(stream: BinaryIO, path: Path, encoding: str | None = None, *, names_matter: bool = False) -> str:
    """The whole file, with \\n for every line end."""
    encoding = find_encoding(stream, path, encoding, names_matter)
    stream.seek(0)
    text = stream.read().decode(encoding)
    return text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, limit: int) -> str:
    with open_binary(path, limit) as stream:
        return decode(stream, path)


def plain_name(name: str) -> str:
    """A name without case, spaces and punctuation, so that `Longitude (°)` is `longitude`."""
    return re.sub(r"[\W_º]+", "", name.casefold())
