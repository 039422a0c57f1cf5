"""Bring a person into an agency by a one-time link."""
