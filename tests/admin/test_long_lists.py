"""Markup that is written without a template."""

from agencies.matrix.checks.finding import found
from agencies.matrix.diff.response_map import Chip, Tier
from agencies.templatetags.long_lists import as_chips, as_items


def test_a_chip_tells_its_change_and_its_codes_and_names_stay_text():
    changed = Chip("<b>", Tier.ALS, "downgrade", ['Fall "major"', "1-A-1"])
    assert as_chips([changed, Chip("A&B", Tier.BLS, None, ["1-A-2"])]) == (
        '<span class="chip" data-tier="ALS" data-direction="downgrade" '
        'title="ALS, downgrade: Fall &quot;major&quot;, 1-A-1">'
        '<span class="visually-hidden">downgrade: </span>&lt;b&gt;<small>×2</small></span> '
        '<span class="chip" data-tier="BLS" title="BLS: 1-A-2">A&amp;B</span> '
    )


def test_a_finding_stays_text():
    assert as_items([found("weak_echo", "9-E-1", "<b> runs cold")]) == (
        "<li>&lt;b&gt; runs cold</li>"
    )
