"""The likeliest code page of text that is not Unicode. No such file names its own, so this is a guess."""

import re

_CYRILLIC = ("cp1251", "cp866", "koi8-r")
_OTHERS = ("cp1252", "cp1250", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "gb18030", "cp932", "cp949")
_LOWER, _UPPER = "а-яёіїєґў", "А-ЯЁІЇЄҐЎ"
# Also МПа and м3. Another code page gives words of mixed alphabets, or of capitals after a small letter.
_WORD = re.compile(rf"([{_UPPER}]*[{_LOWER}]*|[км][{_UPPER}][{_LOWER}]?)\d*")
_SIGNS = "\u00a0№°«»–—…±µ·“”’"
_FREQUENT = "оеаинтсрвлм"
_SAMPLE = 20_000  # bytes


def _russian(text: str) -> float:
    """Above 1 for Russian, near 0 for what only looks Cyrillic."""
    letters = "".join(word for word in re.findall(r"\w+", text) if _WORD.fullmatch(word))
    sound = sum(char > "\x7f" for char in letters) + sum(map(text.count, _SIGNS))
    frequent = sum(map(letters.lower().count, _FREQUENT))
    return (sound + frequent) / max(1, sum(char > "\x7f" for char in text))


def guess(data: bytes) -> str:
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    scores = {name: _russian(sample.decode(name, "replace")) for name in _CYRILLIC}
    scores["cp1251"] += 0.2  # Russian Windows' own, so the likeliest on little evidence
    best = max(scores, key=scores.__getitem__)
    if scores[best] >= 1:
        return best
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    matches = from_bytes(sample, cp_isolation=list(_OTHERS))
    found = matches.best()
    # A few accented letters fit many pages equally well.
    western = any("cp1252" in match.could_be_from_charset for match in matches)
    return "cp1252" if western or not found else found.encoding
