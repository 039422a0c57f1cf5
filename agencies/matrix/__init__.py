"""The matrix document and the engine that answers from it. Plain Python: no Django."""
