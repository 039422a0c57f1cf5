"""The dispatcher’s pages."""
