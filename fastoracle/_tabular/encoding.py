"""From the bytes of a text file to UTF-8.

A file that does not say how it is encoded passes through untouched: digits and delimiters are
the same in UTF-8 and in the code pages, so only the cells that are used ever need decoding.
"""

import codecs
import re
from collections.abc import Iterator
from itertools import chain

from .._base.errors import InputError, show
from .unpack import Input

_SIGNATURES = {
    rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32",
    rb"\xff\xfe|\xfe\xff": "utf-16",
    rb"([^\0]\0){2}": "utf-16-le",
    rb"(\0[^\0]){2}": "utf-16-be",
}
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!(?i:utf))([\w.-]+)""")


def utf8_chunks(source: Input, encoding: str | None) -> Iterator[bytes]:
    chunks = source.chunks()
    start = next(chunks, b"")
    if start.startswith(codecs.BOM_UTF8):
        start, encoding = start[len(codecs.BOM_UTF8) :], None
    else:
        encoding = _marked_encoding(start) or encoding or _declared_encoding(start)
    chunks = chain([start], chunks)
    return _transcode(chunks, encoding, source.name) if encoding else chunks


def _marked_encoding(start: bytes) -> str | None:
    return next((name for mark, name in _SIGNATURES.items() if re.match(mark, start)), None)


def _declared_encoding(start: bytes) -> str | None:
    declared = _XML_DECLARATION.match(start)
    return declared[1].decode() if declared else None


def _transcode(chunks: Iterator[bytes], encoding: str, name: str) -> Iterator[bytes]:
    try:
        "a".encode(encoding)  # refuses the codecs that are not for text, too
        decoder = codecs.getincrementaldecoder(encoding)()
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"{name}: unknown encoding {show(encoding)}") from error
    line = 1
    for chunk in chain(filter(None, chunks), [b""]):
        try:
            data = decoder.decode(chunk, final=not chunk).encode()
        except UnicodeError as error:
            line += chunk.count(b"\n", 0, getattr(error, "start", 0))
            raise InputError(
                f"{name}, line {line}: this is not {encoding} text; encoding= names the right one"
            ) from error
        line += data.count(b"\n")
        yield data
