"""Matching the names of tables, columns and choices as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher

_SPELLINGS = (("centre", "center"), ("%", "pct"), ("percent", "pct"), ("qty", "quantity"))
_LONGEST_NAME = 200


def plain(name: object) -> str:
    """`Item ID`, `item-id` and `ItemId` are all `itemid`."""
    text = unicodedata.normalize("NFKC", str(name)[:_LONGEST_NAME]).casefold()
    for written, meant in _SPELLINGS:
        text = text.replace(written, meant)
    return re.sub(r"[\W_]+", "", text)


def look_alike(written: object, known: Iterable[str]) -> str | None:
    """The known name that `written` may be a slip or a short form of."""
    text = plain(written)
    best, likeness = None, 0.0
    for name in known:
        meant = plain(name)
        ratio = SequenceMatcher(None, text, meant).ratio()
        cut_short = len(text) >= 4 and meant.startswith(text)
        drawn_out = len(meant) >= 5 and text.startswith(meant)
        if (ratio >= 0.8 or cut_short or drawn_out) and ratio > likeness:
            best, likeness = name, ratio
    return best
