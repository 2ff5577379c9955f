import re
import unicodedata

# Letters whose mark is not an accent that Unicode can take off, and the signs that word processors put in.
_PLAIN = str.maketrans(
    dict(zip("łøđðħŧı‘’ʼ`“”‐–—", "loddhti''''\"\"---", strict=True)) | {"æ": "ae", "œ": "oe", "þ": "th"}
)
_WORD = re.compile(r"[^\W_]+")


def fold(*texts: str) -> str:
    """The texts as a search compares them: no case, no accents, single spaces."""
    text = " ".join(texts)
    if not text.isascii():
        text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return " ".join(text.casefold().translate(_PLAIN).split())


def words_of(text: str) -> list[str]:
    """Folded, and without punctuation: LIBERTA' - ROMA and Libertà/Roma have the same words."""
    return _WORD.findall(fold(text))
