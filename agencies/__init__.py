"""Agencies, their response matrices, and the life of a revision."""

from agencies import old_paths

old_paths.install()
