"""The admin: a file for each concept."""
