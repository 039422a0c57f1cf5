"""The review page of a revision, and the steps taken from it."""
