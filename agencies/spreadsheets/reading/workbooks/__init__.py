"""The readers of spreadsheet programs' own formats."""
