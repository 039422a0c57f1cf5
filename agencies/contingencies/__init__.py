"""Declare an approved contingency and stand it down, and tell what is on and what has been."""

from agencies.contingencies.declaring import declare, stand_down

__all__ = ["declare", "stand_down"]
