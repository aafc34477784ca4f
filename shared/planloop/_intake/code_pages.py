"""Telling which code page a text that is not Unicode was saved in.

A table is mostly ASCII, with a few names among ids and numbers, which is too little for detectors
that judge running prose. So each code page is scored by how ordinary those few letters look in it.
"""

import re
from collections.abc import Callable

_WORDS = re.compile(rb"[A-Za-z]{0,20}(?:[\x80-\xff][\x40-\x7e]{0,20}){1,40}")
_SAMPLE_WORDS = 500
_ASCII = set(map(chr, range(128)))
_SIGNS = set("€£¥§©®°±µ²³¼½¾«»·¿¡ªº\xa0\xd7\u2018\u2019\u201c\u201d\u201e\u2013\u2014\u2026\u2122")
_WESTERN = set("àáâãäåæçèéêëìíîïñòóôõöøùúûüßœšž")
_CENTRAL = set("áâäăąćčçďđéęěëíîĺľłńňóôöőŕřśšşťţúůüűýźżžß")

Score = Callable[[str], float]


def sample_of(content: bytes) -> list[bytes]:
    """The first few hundred different words that are not ASCII."""
    words: dict[bytes, None] = {}
    for line in content.splitlines():
        if not line.isascii():
            words.update(dict.fromkeys(_WORDS.findall(line[:10_000])))
            if len(words) >= _SAMPLE_WORDS:
                break
    return list(words)


def likeliest_code_pages(sample: list[bytes], neighbours: list[bytes]) -> list[str]:
    """Files that came together were probably saved alike, so their words count too, for less."""
    return sorted(_SCORES, key=lambda page: -_score(page, sample) - _score(page, neighbours) / 2)


def _score(page: str, sample: list[bytes]) -> float:
    total = sum(_SCORES[page](word.decode(page, "replace")) * len(word) for word in sample)
    score = total / (sum(map(len, sample)) or 1)
    # Any Korean text also reads as common Chinese, but only short Chinese reads wholly as Korean.
    if page == "cp949" and len(set(b"".join(sample).decode(page, "ignore")) - _ASCII) >= 12:
        return score * 1.02
    return score


def _latin(letters: set[str]) -> Score:
    def score(word: str) -> float:
        if re.search(r"[^\x00-\x7f]{4}", word):
            return 0
        odd = [at for at, char in enumerate(word) if not char.isascii()]
        return sum(fits(word, at) for at in odd) / len(odd)

    def fits(word: str, at: int) -> float:
        char, before, after = word[at], word[at - 1 : at], word[at + 1 : at + 2]
        if char in _SIGNS:
            inside = before.isalpha() and after.isalpha() and char not in "\u2019\u2013\xa0"
            return 0.2 if inside or not (before + after).isascii() else 0.9
        if char.lower() not in letters or (char.isupper() and before.islower()):
            return 0
        return 1 if len(word) == 1 or re.search("[A-Za-z]", word) else 0.5

    return score


def _cyrillic(word: str) -> float:
    if not re.fullmatch("[\u0400-\u045f\u2116]+", word):
        return 0
    if word.islower() or word.istitle():
        return 1.01 if len(word) > 2 else 0.8
    return 0.8 if word.isupper() else 0.2


def _east_asian(page: str, *common: tuple[int, int]) -> Score:
    """`common` holds the ranges of codes that the standard gives to everyday characters."""

    def fits(char: str) -> float:
        code = char.encode(page, "ignore")
        if char == "\ufffd" or len(code) != 2:
            return 0
        extension = page in ("gbk", "cp949") and code[1] < 0xA1
        everyday = any(low <= int.from_bytes(code) <= high for low, high in common)
        return 1 if everyday and not extension else 0.5

    def score(word: str) -> float:
        odd = [char for char in word if not char.isascii()]
        inside_a_latin_word = len(odd) <= 2 and re.search("[a-z]", word)
        return sum(map(fits, odd)) / len(odd) * (0.6 if inside_a_latin_word else 1)

    return score


# Among equals the first wins.
_SCORES: dict[str, Score] = {
    "cp1252": _latin(_WESTERN),
    "gbk": _east_asian("gbk", (0xA1A1, 0xA3FE), (0xB0A1, 0xD7F9)),
    "cp950": _east_asian("cp950", (0xA140, 0xA2FE), (0xA440, 0xC67E)),
    "cp932": _east_asian("cp932", (0x8140, 0x8396), (0x889F, 0x9872)),
    "cp949": _east_asian("cp949", (0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE)),
    "cp1250": _latin(_CENTRAL),
    "cp1251": _cyrillic,
}
