"""The life of a revision: one function for each change, which checks, changes and logs."""
