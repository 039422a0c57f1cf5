"""The copy that a console keeps, and how a worker hands it out."""
