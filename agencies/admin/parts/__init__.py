"""A page for each kind of part in a revision."""
