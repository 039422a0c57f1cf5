"""Spreadsheets in and out: reading files, recognizing their layouts, and writing them."""
