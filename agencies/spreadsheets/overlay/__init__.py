"""Tables and a base document go in, and the base with their entries laid over it comes out."""

from agencies.spreadsheets.overlay.whole import Overlay

__all__ = ["Overlay"]
