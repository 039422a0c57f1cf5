"""A whole matrix for reading: Browse, Notes and the binder."""
