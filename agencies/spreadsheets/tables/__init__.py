"""Sheets go in, and tables come out, each with a layout and a role for every column."""
