"""The pages that import and export a revision."""
