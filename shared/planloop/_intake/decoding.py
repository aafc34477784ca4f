"""From bytes to text."""

import codecs
import re
import unicodedata
from collections.abc import Sequence

from planloop._intake.code_pages import likeliest_code_pages, sample_of
from planloop._intake.files import File
from planloop._intake.findings import Findings, shown
from planloop._intake.options import ReadOptions, option_named
from planloop._problems import Problem, Refused

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_HINT = f"save it as UTF-8, or set {option_named('encoding')}"


def decode(
    file: File, options: ReadOptions, findings: Findings, neighbours: Sequence[File] = ()
) -> str:
    """Unicode is known by its own marks; the `encoding` option is for all other files."""
    encoding = _unicode_form(file.content) or options.encoding
    if encoding is None:
        encoding = _code_page(file, neighbours, findings)
    try:
        text = file.content.decode(encoding)
    except UnicodeError as error:
        before = file.content[: getattr(error, "start", 0)].decode(encoding, "replace")
        message = f"a character on this line is not in the file's encoding, {encoding}: {_HINT}"
        raise Refused(Problem(message, file.label, before.count("\n") + 1)) from None
    # Fixed-width exports pad with NUL, DOS ends with Ctrl-Z, and macOS stores accents apart.
    text = text.replace("\x00", "").replace("\ufeff", "").rstrip("\x1a")
    return unicodedata.normalize("NFC", text)


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if abs(even - odd) > len(content[:400]) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _reads_as(content, "utf-8") else None


def _reads_as(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _code_page(file: File, neighbours: Sequence[File], findings: Findings) -> str:
    sample = sample_of(file.content)
    sound = sum(_reads_as(word, "utf-8") for word in sample)
    if sound * 3 >= len(sample):
        # UTF-8 with a few stray bytes: any code page would garble the rest.
        return "utf-8"
    others = [
        word
        for other in neighbours
        if other is not file and not other.is_workbook and not _unicode_form(other.content)
        for word in sample_of(other.content)
    ]
    for page in likeliest_code_pages(sample, others):
        page = "gb18030" if page == "gbk" else page
        if _reads_as(file.content, page):
            example = re.sub(r"\s", " ", max(sample[:5], key=len).decode(page, "replace"))
            message = f"is not Unicode and was read as {page}, as in {shown(example)}"
            findings.warn(Problem(f"{message}. If that is wrong, {_HINT}", file.label))
            return page
    raise Refused(Problem(f"is not text in a known encoding: {_HINT}", file.label))
