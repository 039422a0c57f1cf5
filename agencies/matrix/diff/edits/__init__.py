"""The parts that were edited: which they are, the changes that each brings, and undoing them.

A change is a difference in what is sent. An edit is a difference in what is written.
"""
