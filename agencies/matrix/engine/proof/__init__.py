"""A case goes in, and out come its outcomes, each with the whole set of answers that leads to it.

Sets of answers are decision diagrams (`space`), over a few values that stand for all of a fact's
(`stand_ins`). A `reading` says where in them a matrix's conditions hold. A `walk` then puts each
distinct state through the engine's own steps, for one of a response's `aspects` at a time, since
all of them together would have too many states.
"""
