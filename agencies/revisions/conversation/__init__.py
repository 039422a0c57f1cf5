"""Questions and objections about a revision's changes, and what each person has yet to see."""
