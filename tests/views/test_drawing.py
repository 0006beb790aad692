import pytest

from drill_utils.views.drawing import drawing, front_axes, standing
from tests.support.cases import case_of

LONG = " and so on" * 20


@pytest.mark.parametrize(
    ("provenance", "caption"),
    [
        ("Acme Co. figures for 2025.", "Acme Co. figures for 2025."),
        (f"Acme Co. figures for 2025. Then{LONG}", "Acme Co. figures for 2025."),
        (
            f"Acme Ltd. Norway, by Dr. Li of the U.S. Survey{LONG}",
            "Acme Ltd. Norway, by Dr. Li of the U.S. Survey and*",
        ),
        (f"Synthetic.\nThe wells{LONG}", "Synthetic."),
        ("合成数据" * 50, "合成数据" * 14 + "*"),
        ("合成数据。" + "仅供演示" * 50, "合成数据。"),
        ("x" * 300, "x" * 100 + "*"),
    ],
)
def test_a_caption_keeps_whole_sentences_or_as_much_as_fits(provenance, caption):
    shown = standing(case_of({"wells": 1, "provenance": provenance}))
    if caption.endswith("*"):
        assert shown.startswith(caption[:-1])
        assert shown.endswith("…")
        assert len(shown) <= 120
    else:
        assert shown == caption


def test_downside_risk_is_drawn_as_the_bad_year_rising_to_the_right():
    case = case_of({"wells": 1, "risk": "downside"})
    with drawing(case, "") as page:
        page.axes[0].scatter([-3000, -1000], [1, 2])
        front_axes(page.axes[0], case.plan)
    ticks = sorted(
        page.axes[0].get_xticklabels(), key=lambda tick: tick.get_window_extent().x0
    )
    numbers = [float(tick.get_text().replace(",", "")) for tick in ticks]
    assert numbers == sorted(numbers)
    assert {1000, 3000} <= set(numbers)
    assert "Downside" in page.axes[0].get_xlabel()
