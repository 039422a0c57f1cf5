"""The codes that an edit is about, found without working out what any of them sends."""

from agencies.matrix.document import Document
from agencies.matrix.engine.table import rows_by_code


def touched_codes(old: Document, new: Document) -> list[str]:
    """Those whose rows differ, or the plans that their rows name, or a rule that names them."""
    before, after = rows_by_code(old.rows), rows_by_code(new.rows)
    plans = {plan.name for plan in set(old.dispatch_codes) ^ set(new.dispatch_codes)}
    codes = [code for code in before | after if before.get(code) != after.get(code)]
    codes += [row.code for row in new.rows if row.dispatch_code in plans]
    rules = set(old.rules) ^ set(new.rules)
    codes += sorted(code for rule in rules for code in (*rule.scopes, *rule.excluded))
    return list(dict.fromkeys(codes))
