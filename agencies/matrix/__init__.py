"""A policy and what follows from it, in plain Python with no Django.

A document goes in, and answers, changes and findings come out. Each stage uses only those before
it: `document`, `engine`, `diff`, `checks`.
"""
