"""A document and a query go in, and an answer comes out: query → row → rules → units."""

from agencies.matrix.engine.answering import answer_for, lookup

__all__ = ["answer_for", "lookup"]
