"""Copy a whole site out to one file, and back in, on either database."""
