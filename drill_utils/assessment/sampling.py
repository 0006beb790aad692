"""Random streams that belong to a name."""

import hashlib

import numpy as np

from drill_utils.method.sampling import strata


def stream(seed: int, *keys: str) -> np.random.Generator:
    """A generator that depends on the seed and the keys alone, never on what else is drawn."""
    digest = hashlib.sha256("\0".join(keys).encode()).digest()
    words = int(seed).to_bytes(4 if seed < 2**32 else 8, "little") + digest[:16]
    return np.random.default_rng(np.frombuffer(words, "<u4"))


def latin_column(random: np.random.Generator, count: int) -> np.ndarray:
    return random.permutation(strata(count, random))
