"""Names compared as people mean them: whatever their case, accents and spacing."""

import re
import unicodedata
from functools import lru_cache

_LETTERS = str.maketrans({"ł": "l", "ø": "o", "æ": "ae", "ı": "i", "đ": "d", "%": " percent "})
_TOTAL = re.compile(
    r"(grand |sub ?)?(totals?|totale|totaal|totalt|totaux|sum|summe|somme|suma|gesamt|insgesamt|overall|ensemble|razem"
    r"|celkem|skupaj|yhteensa|i alt|toplam|всего|итого|合計|合计|总计|全国|합계)( .*)?|.* (total|gesamt)"
    r"|all|alle|alla|tous|toutes|todos|todas|tutti|both|ambos|t|any|everyone|persons|national|nationwide|combined"
    r"|(all|both|alle|tous|todos|todas|ambos|tutte) (?!saints|souls|children|hallows).*"
)
_WHAT_IS_ADDED = re.compile(
    r" (of|the|all|sites?|hospitals?|trusts?|providers?|facilities|regions?|areas?|states?|provinces?|counties"
    r"|districts|locations?|boards|units|patients|general|national|standorte|kliniken|sitios|centros)\b"
)


def plain(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    letters = (
        letter for letter in unicodedata.normalize("NFKD", text.casefold()) if not "\u0300" <= letter <= "\u036f"
    )
    return unicodedata.normalize("NFC", "".join(letters))


@lru_cache(maxsize=8192)
def words(text: str) -> str:
    """The words of a name, with single spaces: "inIcuCurrently" gives "in icu currently"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text[:300])
    return " ".join(re.findall(r"\d+|[^\W\d_]+", plain(text).translate(_LETTERS)))


def key(text: str) -> str:
    """What two spellings of one name share. Spreadsheets drop the zero of a code like 01."""
    joined = words(text).replace(" ", "")
    return (joined.lstrip("0") or "0") if joined.isdecimal() else joined or text


def only_says_total(text: str) -> bool:
    """As "Total", "All sites" and "North total" do, and "Total Health Clinic" does not."""
    rest = _WHAT_IS_ADDED.sub("", words(text)).strip()
    return says_total(text) and (" " not in rest.removeprefix("i ") or rest.endswith((" total", " gesamt")))


def says_total(text: str) -> bool:
    return _TOTAL.fullmatch(words(text)) is not None
