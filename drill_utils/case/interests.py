"""The working interests and terms that a cell of `interest_options` offers."""

import re
from typing import NamedTuple

from drill_utils.case.groups import parts_of
from drill_utils.case.reading.cells import Percentage, hundredth, read_number

_PAYING = re.compile(r"(?<![a-z])pay(?:ing|s)?(?![a-z])|支付|承担", re.IGNORECASE)
_HOW = "as in: 100%; 50%; 60% paying 40%"


class Interest(NamedTuple):
    """Our share of a discovery, and our share of the cost of its well."""

    share: float = 1.0
    paying: float = 1.0

    def __str__(self) -> str:
        """Write it as it is typed.

        >>> str(Interest(0.5, 0.5)), str(Interest(0.6, 0.4))
        ('50%', '60% paying 40%')
        """
        share = f"{100 * self.share:.12g}%"
        if self.paying == self.share:
            return share
        return f"{share} paying {100 * self.paying:.12g}%"


WHOLE = Interest()


def _figures_in(offer: str) -> list[float]:
    """Read the share, and the share of the well if that is stated too."""
    texts = _PAYING.split(offer)
    try:
        if len(texts) <= 2:
            # No share has thousands, so a point or a comma is the decimal mark.
            return [read_number(t.strip(" ,").replace(",", "."), ".") for t in texts]
    except ValueError:
        pass
    raise ValueError(
        f"'{offer}' cannot be read as a share or as terms. Write our share of the "
        f"discovery, and then our share of the well if that differs, {_HOW}"
    )


def interests_in(cell: str, is_headed_percent: bool = False) -> list[Interest]:
    """Read a cell's offers, or raise ValueError. An empty cell means the whole project.

    >>> interests_in("100%; 60% paying 0%")
    [Interest(share=1.0, paying=1.0), Interest(share=0.6, paying=0.0)]
    >>> str(*interests_in("12,5% paying 33.333%"))
    '12.5% paying 33.333%'
    """
    offers = parts_of(re.sub(r"%\s*[,，/、](?!\s*[a-zA-Z])", "%;", cell))
    typed = {offer: _figures_in(offer) for offer in offers}
    in_percent = is_headed_percent and any(max(each) > 1 for each in typed.values())

    def fraction(figure: float) -> float:
        if in_percent and not isinstance(figure, Percentage):
            return float(hundredth(figure))
        return float(figure)

    interests = []
    for offer, figures in typed.items():
        share, paying = fraction(figures[0]), fraction(figures[-1])
        if not 0 < share <= 1:
            raise ValueError(
                f"'{offer}' is not a possible share. Write shares above 0 and up to "
                f"100%, {_HOW}"
            )
        if not 0 <= paying <= 1:
            raise ValueError(
                f"'{offer}' pays an impossible share of the well. Write from 0%, "
                f"which is a full carry, to 100%, {_HOW}"
            )
        interests.append(Interest(share, paying))
    return list(dict.fromkeys(interests)) or [WHOLE]
