import unicodedata


def fold(*texts: str) -> str:
    """The texts as a search compares them: no case, no accents, single spaces."""
    letters = unicodedata.normalize("NFKD", " ".join(texts).casefold())
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())
