"""Random streams that belong to a name."""

import hashlib

import numpy as np

from drill_utils.method.sampling import strata


def stream(seed: int, *keys: str) -> np.random.Generator:
    """Make a generator that depends only on the seed and the keys."""
    digest = hashlib.sha256("\0".join(keys).encode()).digest()
    words = int(seed).to_bytes(4 if seed < 2**32 else 8, "little") + digest[:16]
    return np.random.default_rng(np.frombuffer(words, "<u4"))


def latin_column(random: np.random.Generator, count: int) -> np.ndarray:
    """Draw one level from each of `count` equal slices of (0, 1), shuffled."""
    return random.permutation(strata(count, random))
