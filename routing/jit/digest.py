"""A digest of the source of each compiled part, since numba's cache only notices changes to a function's own file."""

import hashlib
from functools import cache
from pathlib import Path

ROUTING = Path(__file__).resolve().parents[1]

_SOURCES = {
    "search": ["cdp/search/**/*.py"],
    "journeys": [
        *(f"journeys/{name}.py" for name in ("compiled", "directions", "hops", "profiles")),
        *(f"journeys/fitting/{name}.py" for name in ("annealing", "drafts", "moves", "timing")),
    ],
    "bound": ["cdp/bound/kernels.py", "cdp/paths.py"],
}


@cache
def source_digest(part: str) -> int:
    """A number that changes with any source file of the part, in its subfolders too."""
    sources = [path.read_bytes() for pattern in _SOURCES[part] for path in sorted(ROUTING.glob(pattern))]
    return int.from_bytes(hashlib.sha256(b"".join(sources)).digest()[:7])
