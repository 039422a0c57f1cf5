"""Agencies, their response matrices, and the life of a revision."""
