"""The encoding of a text that is not Unicode, told from whether its words could be those of a language.

A table has a few names among many numbers, often in capitals, and detectors that are made for prose misjudge
it. So spelling first rules code pages out, and chardet chooses among the rest.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

_WORDS = 1000  # so many different ones are looked at
_SIGNS = re.compile("[°±µ×·§€’–—…ºª№\u00a0]|(?<=[mMnt])[²³]$|^[£½¼¾²³]$|^[«»„“‘Øø©¿¡]+|[«»“”‘©®™]+$")  # noqa: RUF001
_WESTERN = "äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíóúñü", "áàâãçéêíóôõú", "àèéìòù", "åäöæøéüšž"
_RARE = "ðþý"  # Icelandic's, in the places where Turkish has common letters
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áäčďéěíľĺňóôŕřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıi̇öşüâî",),  # noqa: RUF001
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
}
_CYRILLIC = "[\u0401\u0404\u0406-\u0408\u0410-\u045f\u0490\u0491]+"
_PUNCTUATION = "\u00b0-\u00d7\u2010-\u2312\u3000-\u303f\uff01-\uff5e\u03a6\u03c6"
_SCRIPTS = {
    "gb18030": f"[\u4e00-\u9fff{_PUNCTUATION}]+",
    "cp1251": _CYRILLIC,
    "cp932": f"[\u3040-\u30ff\u4e00-\u9fff{_PUNCTUATION}]+|(?:[\uff66-\uff9d][\uff9e\uff9f]?){{3,}}",
    "cp949": f"[\uac00-\ud7a3{_PUNCTUATION}]+",
    "cp950": f"[\u4e00-\u9fff{_PUNCTUATION}]+",
    "cp1253": "[\u0386-\u03c1\u03c3-\u03ce]+\u03c2?",
    "cp1255": "[\u05d0-\u05d9\u05db\u05dc\u05de\u05e0-\u05e2\u05e4\u05e6-\u05ea]*[\u05d0-\u05ea]",
    "cp1256": "[\u0621-\u06cc]+",
    "cp874": "(?:[\u0e40-\u0e44]?[\u0e01-\u0e2e][\u0e31\u0e34-\u0e39]?[\u0e47-\u0e4c]?[\u0e30\u0e32\u0e33]{0,2})+",
    "cp866": _CYRILLIC,
    "koi8_r": _CYRILLIC,
}
_PRIOR = {"gb18030": 3, "cp1251": 1.3, "mac_roman": 0.7}  # some pages are met more often than others, or less
# Of a page with two bytes to a character, the first bytes of the signs and characters that are in common use.
_COMMON = {"gb18030": range(0xA1, 0xD8), "cp949": range(0xA1, 0xC9), "cp950": range(0xA1, 0xC7), "cp932": range(0x99)}


def likely(data: bytes) -> tuple[str, str] | None:
    """The encoding that gives the most plausible words, with one of those words."""
    found = list(dict.fromkeys(islice(_words(data), 100 * _WORDS)))[:_WORDS]
    readings = {page: words for page in (*_ALPHABETS, *_SCRIPTS) if (words := _decoded(found, page))}
    latin = {page: _spelling(words, _ALPHABETS[page]) for page, words in readings.items() if page in _ALPHABETS}
    best = max(latin.values(), default=0)
    others = [page for page, words in readings.items() if page in _SCRIPTS and _in_script(words, page)]
    pages = [page for page, mark in latin.items() if mark == best > 0] if best > 1 or not others else others
    if not pages:
        return None
    page = pages[0] if len(pages) == 1 or pages[0] == "cp1252" else max(pages, key=lambda p: _odds(readings[p], p))
    return page, readings[page][0]


def _words(data: bytes) -> Iterator[bytes]:
    for line in data.splitlines():
        if not line.isascii():
            yield from (
                word for word in re.findall(rb"[@-~\x80-\xff]+", line) if not word.isascii() and len(word) < 200
            )


def _decoded(words: list[bytes], page: str) -> list[str]:
    try:
        return [word.decode(page) for word in words]
    except UnicodeDecodeError:
        return []


def _spelling(words: list[str], alphabets: tuple[str, ...]) -> int:
    """3 if all words could be of one language, 2 if each could be of some, 1 if their letters exist, or else 0."""
    parts = [part for word in words for piece in re.split(r"[@\[-`{-~]", word) for part in _SIGNS.split(piece)]
    accents = [{c for c in part.lower() if not c.isascii()} for part in parts]
    letters, every = "".join(parts), set[str]().union(*accents)
    # Accents that come only in pairs are likelier the halves of other characters.
    lone = re.search("(?<![^\0-\x7f])[^\0-\x7f](?![^\0-\x7f])", " ".join(words))
    if (2 if lone else 3) * sum(not c.isascii() for c in letters) > len(letters) + 1:
        return 0
    if not every <= set("".join(alphabets) + _RARE):
        return 0
    if not all(map(_cased, parts)) or not (lone or every):
        return 1
    hungarian = re.search("õ(?!e)", letters.lower())  # Portuguese has õ only before e; the byte is also ő
    if not hungarian and any(every <= set(alphabet) for alphabet in alphabets):
        return 3
    return 2 if all(any(own <= set(alphabet) for alphabet in alphabets) for own in accents) else 1


def _cased(word: str) -> bool:
    """Whether no capital outside ASCII follows a small letter, and no small one stands between capitals."""
    return not any(
        not b.isascii()
        and ((a.islower() and b.isupper()) or (b.islower() and b != "ß" and a.isupper() and c.isupper()))
        for a, b, c in zip(word, word[1:], word[2:] + " ", strict=False)
    )


def _in_script(words: list[str], page: str) -> bool:
    if page == "cp932" and _in_script(_decoded([word.encode(page) for word in words], "gb18030"), "gb18030"):
        return False  # nearly any Chinese would pass for half-width kana
    runs = [run for word in words for run in re.findall("[^\0-\x7f]+", word)]
    if page in _COMMON:
        codes = [c.encode(page, "replace") for run in runs for c in run]
        common = (
            len(code) == 1 or (code[0] in _COMMON[page] and (code[1] > 0xA0 or page in ("cp932", "cp950")))
            for code in codes
        )
        if sum(common) <= 0.7 * len(codes):
            return False
    else:
        whole = runs if page == "cp1251" else re.findall(r"[^\0-@\[-`{-~]+", " ".join(words))  # no Latin within
        runs = [part for run in whole for part in _SIGNS.split(run) if not part.isascii()]
    known = sum(len(run) for run in runs if re.fullmatch(_SCRIPTS[page], run) and _cased(run))
    return known >= 0.8 * sum(map(len, runs)) > 0


def _odds(words: list[str], page: str) -> float:
    """How much chardet takes the words for a language of this page. It knows them best in small letters."""
    try:
        import chardet
    except ImportError:  # a slim install takes the first page that fits
        return 0
    sample = f" {' '.join(words).lower()} ".encode(page, "ignore")
    return _PRIOR.get(page, 1) * chardet.detect(sample, include_encodings=[page], no_match_encoding=page)["confidence"]
