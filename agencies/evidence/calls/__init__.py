"""Read a CAD's call export into totals, in one pass and without keeping the file."""
