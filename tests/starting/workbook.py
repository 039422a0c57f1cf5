"""The Loudoun example as a workbook, laid out and spelt as the county prints it."""

from itertools import groupby

from tests.examples.loudoun_rows import PRINTED
from tests.matrices import example
from tests.spreadsheets.files import workbook

# Rows name these, and the legend does not.
UNDEFINED = ("ALM", "HZT", "no conditions in LC", "PD ONLY")


def loudoun_workbook():
    document = example("loudoun")
    return workbook(Codes=_codes(document), Plans=_plans(document))


def _codes(document):
    """A protocol is named once, beside its first code."""
    titles = {int(title.code): title.title for title in document.titles}
    printed = [
        (int(code.split("-")[0]), code.replace("_", " "), name)
        for name, codes in PRINTED.items()
        for code in codes.split()
    ]
    rows = [("EMD Protocol", "EMD Nature Code", "V 12 Dispatch Code")]
    for protocol, group in groupby(sorted(printed), key=lambda row: row[0]):
        for place, (_, code, name) in enumerate(group):
            rows.append((None if place else f"{protocol} - {titles[protocol]}", code, name))
    return rows


def _plans(document):
    """The longest plan runs over two rows, and a page break repeats the headers."""
    names = {kind.slug: kind.name for kind in document.apparatus}
    headers = ("Dispatch Code", "Response Plan")
    rows = [headers]
    for plan in document.dispatch_codes:
        units = [_unit(line, names) for line in plan.units]
        if plan.name == "MCI":
            rows.append(headers)
        if plan.name == "AIR":
            rows += [(plan.name, " + ".join(units[:7]) + " +"), (None, " + ".join(units[7:]))]
        elif plan.name not in UNDEFINED:
            rows.append((plan.name, " + ".join(units)))
    return rows


def _unit(line, names):
    name = " or ".join(names[slug] for slug in (line.apparatus, *line.alternatives))
    if line.optional:
        return f"(+/- {name})"
    if line.substitute:
        return f"({line.count}) {name} (upgrade to {names[line.substitute]} w/o available {name})"
    if line.count == 1 and name in ("BC", "EMBC", "SO"):
        return name
    return f"({line.count}) {name}{'s' * (line.count > 1 and not name.isupper())}"
