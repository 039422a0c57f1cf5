"""Who goes: the pages for stations, units and run cards."""

from agencies.admin.run_cards import card, station, unit  # noqa: F401
