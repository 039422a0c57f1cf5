"""Triage protocols, determinants, levels and the code grammar."""
