"""The codes that stand for every call a matrix can answer."""

from agencies.matrix.engine.matrix import Matrix
from protocols.codes import Scope, read_scope


def probes(*matrices: Matrix) -> list[Scope]:
    """Each row's and rule's scope, and where two of them cross, in natural order."""
    scopes = {read_scope(code) for matrix in matrices for code in matrix.rows}
    for matrix in matrices:
        for rule in matrix.rules:
            scopes.update(read_scope(code) for code in (*rule.scopes, *rule.excluded))
    levels = {scope.level for scope in scopes if scope.level and not scope.protocol}
    protocols = {scope.protocol for scope in scopes if scope.protocol and not scope.level}
    scopes.update(Scope(protocol, level) for protocol in protocols for level in levels)
    return sorted(scopes, key=lambda scope: scope.sort_key)
