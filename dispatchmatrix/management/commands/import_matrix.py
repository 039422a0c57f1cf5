import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from agencies.access import Actor
from agencies.matrix.checks.finding import some
from agencies.progress import Step, finish
from agencies.refusal import Refusal
from agencies.revisions.timeline import find_revision
from agencies.spreadsheets.importing import make_draft, propose, usual_source
from agencies.spreadsheets.offers import OfferKind
from agencies.spreadsheets.options import Options, Role
from agencies.spreadsheets.preview import Preview
from agencies.spreadsheets.spelling.vocabulary import could_be_new
from dispatchmatrix.management.base import ProductCommand
from dispatchmatrix.management.reports import change_lines, finding_lines
from dispatchmatrix.management.uploads import read_column, read_upload


class Command(ProductCommand):
    help = "Make a draft from spreadsheets or documents. What is live does not change."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("agency")
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="ROLE=HEADER",
            help=f"what a column holds, remembered for next time. Roles: {', '.join(Role)}",
        )
        parser.add_argument("--merge", action="store_true", help="update only the rows listed")
        parser.add_argument(
            "--new-apparatus", action="store_true", help="make unknown words apparatus types"
        )
        parser.add_argument(
            "--accept",
            action="append",
            default=[],
            choices=[*map(str, OfferKind), "all"],
            help="take what the import offers: roles for columns, sheets as areas, or near names",
        )
        parser.add_argument(
            "--base",
            type=int,
            metavar="N",
            help="the revision to start from (default: the latest approved, or the newest draft)",
        )
        parser.add_argument("--encoding", default="", help="of a CSV file that is not UTF-8")
        parser.add_argument("--dry-run", action="store_true", help="show it, and make no draft")
        parser.add_argument("--json", action="store_true")

    def handle(self, *args: Any, **options: Any) -> None:
        agency, actor = self.agency(options["agency"]), Actor.command("import_matrix")
        chosen = Options(
            columns=dict(map(read_column, options["column"])),
            merge=options["merge"],
            new_apparatus=options["new_apparatus"],
            encoding=options["encoding"],
            accepted={kind: True for kind in OfferKind if {kind, "all"} & {*options["accept"]}},
        )
        uploads = [read_upload(path) for path in options["files"]]
        number = options["base"]
        source = usual_source(agency) if number is None else find_revision(agency, number)
        preview, base = finish(propose(actor, agency, uploads, source, chosen), self.show)
        draft = None
        if preview.document and not options["dry_run"]:
            self.show(Step("Writing the draft"))
            draft = make_draft(
                actor,
                agency,
                preview.document,
                base,
                files=[upload.name for upload in uploads],
                notices=preview.notices,
                columns=preview.proposed_columns | chosen.columns,
            )
        self.show(Step(""))
        compared = base if preview.behind else source
        start = compared.number if compared else None
        if options["json"]:
            self.write_json(_body(preview, draft.number if draft else None, start))
        else:
            self.stdout.write("\n".join(_lines(preview, start, chosen)))
        if preview.problems:
            raise Refusal("\n".join(["Nothing was imported.", *map(str, preview.problems)]))
        if not options["json"]:
            made = draft and f"Made draft revision {draft.number}. Review it in the admin."
            self.stdout.write(made or "This was a dry run, so no draft was made.")

    def show(self, step: Step) -> None:
        if sys.stderr.isatty():
            sys.stderr.write(f"\r\x1b[K{step.text}")
            sys.stderr.flush()


def _body(preview: Preview, number: int | None, start: int | None) -> dict[str, object]:
    return {
        "revision": number,
        "base": start,
        "rows": preview.rows,
        "tables": preview.readings,
        "removed_rows": preview.vanishing,
        "changes": preview.changes,
        "findings": preview.findings,
        "problems": preview.problems,
        "offers": preview.offers,
    }


def _lines(preview: Preview, start: int | None, options: Options) -> Iterator[str]:
    for reading in preview.readings:
        yield f"{reading.name}: {reading.summary}"
        if reading.layout and reading.mappable:
            uses = [f"{c.header or c.letter} → {c.use.lower()}" for c in reading.used]
            yield f"  Used: {some(uses, 20)}"
        if reading.layout and reading.ignored:
            yield f"  Ignored: {reading.ignored_words}"
        if reading.above:
            yield f"  Above the headers: {some(list(reading.above))}"
    for offer in preview.offers:
        hint = f" To accept, import again with --accept {offer.kind}."
        yield f"Accepted: {offer.text}" if offer.accepted else f"Offered: {offer.text}{hint}"
    if preview.document:
        yield f"\nCompared with {f'revision {start}' if start else 'an empty matrix'}:"
        for recut, remark in (
            (False, "The files do not list them" if options.merge else "--merge keeps them"),
            (True, "Their codes have other cases"),
        ):
            rows = (row for row in preview.vanishing if (row.code in preview.recut) == recut)
            if gone := [f"{row.code} {row.when}".strip() for row in rows]:
                yield f"ROWS REMOVED ({len(gone):,}): {some(gone, 20)}. {remark}."
        yield from change_lines(preview.changes)
        yield ""
        yield from finding_lines(preview.findings)
        unknown = (word.text for word in preview.words if not word.slug)
        if not options.new_apparatus and any(map(could_be_new, unknown)):
            yield "To count unknown words as units, import again with --new-apparatus."
        yield ""
