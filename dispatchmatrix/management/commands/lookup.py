from typing import Any

from django.core.management import CommandError, CommandParser

from agencies import live
from agencies.matrix.document.serialize import freeze, sha256
from agencies.matrix.engine.answer import Match
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.words import assigned_words, instruction_words
from agencies.models import Agency, State
from agencies.refusal import Refusal
from agencies.revisions.store import document_of
from agencies.revisions.timeline import find_revision, in_force, standing
from dispatchmatrix import answering
from dispatchmatrix.answering import FACT_PREFIX, Failure, Viewing
from dispatchmatrix.management.base import ProductCommand


class Command(ProductCommand):
    help = "Say what an agency sends for a code."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("agency")
        parser.add_argument("code", help="a code, a level, a call type or a dispatch code")
        parser.add_argument("--fact", action="append", default=[], metavar="K=V")
        parser.add_argument(
            "--unavailable",
            action="append",
            default=[],
            metavar="NAME",
            help="an apparatus type, or a call sign that is out of service",
        )
        parser.add_argument("--busy", action="append", default=[], metavar="CALL_SIGN")
        parser.add_argument("--alarm", default="", metavar="N")
        parser.add_argument(
            "--during", action="append", default=[], metavar="NAME", help="try a contingency"
        )
        parser.add_argument("--revision", type=int, metavar="N", help="any revision, drafts too")
        parser.add_argument(
            "--at",
            default="",
            metavar="TIME",
            help="the clock, the contingencies and, without --revision, the revision of that time",
        )
        parser.add_argument("--json", action="store_true")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            body = self.answer(self.agency(options["agency"]), options)
        except Failure as failure:
            if options["json"]:
                self.write_json(failure.body)
            near = "".join(f"\n  {s.code}  {s.title}" for s in failure.body.get("suggestions", ()))
            message = f"{failure} Did you mean:{near}" if near else str(failure)
            message += "".join(f"\n{n.title}: {n.text}" for n in failure.body.get("notes", ()))
            raise CommandError(message) from failure
        if options["json"]:
            self.write_json(body)
        else:
            self.stdout.write("\n".join(_lines(body)))

    def answer(self, agency: Agency, options: dict[str, Any]) -> dict[str, Any]:
        parameters = {name: [options[name]] for name in ("code", "at", "alarm")}
        parameters |= {name: options[name] for name in ("unavailable", "busy")}
        for fact in options["fact"]:
            key, equals, value = fact.partition("=")
            if not equals:
                raise answering.bad_query(f"Write the fact “{fact}” as KEY=VALUE.")
            parameters.setdefault(FACT_PREFIX + key, []).append(value)
        query = answering.read_query(parameters.items())._replace(during=tuple(options["during"]))
        found = live.find_agency(agency.slug)
        if found is None:
            raise Refusal(f"There is no agency “{agency.slug}”.")
        viewing = Viewing(found, is_member=True)
        if options["revision"] is None:
            return answering.answer_query(viewing, query)
        revision = find_revision(agency, options["revision"])
        document = document_of(revision)
        start = revision.effective_at if revision.state == State.APPROVED else None
        about = answering.revision_body(
            revision.number,
            start and start.astimezone(agency.zone),
            revision.sha256 or sha256(freeze(document)),
        )
        body = answering.answer_from(viewing, Matrix(document), about, query)
        current = in_force(agency)
        if revision != current:
            state = standing(revision, current.pk if current else None)
            body["warnings"] += (f"Revision {revision.number} is not in force ({state}).",)
        return body


def _lines(body: dict[str, Any]) -> list[str]:
    title = "" if body["title"].lower() == body["code"].lower() else body["title"]
    lines = [f"{body['code']}  {title}".strip()]
    if body["match"] is not Match.EXACT:
        lines.append(f"Matched a broader row: {body['row']}")
    name = f"{body['dispatch_code']}: " if body["dispatch_code"] else ""
    lines.append(name + body["summary"])
    lines += [f"  {one}" for one in map(assigned_words, body["units"]) if one]
    lines += [f"  If {option.when}: {option.summary}" for option in body["options"]]
    lines += [instruction_words(item) for item in body["instructions"]]
    lines += [f"Timer, {timer.after_seconds} s: {timer.text}" for timer in body["timers"]]
    lines += [f"Ask ({q.fact}): {q.prompt} {q.effect}" for q in body["questions"]]
    lines += [f"Warning: {warning}" for warning in body["warnings"]]
    lines += [f"During: {', '.join(body['contingencies'])}"] if body["contingencies"] else []
    lines += [f"Valid until {body['valid_until'].isoformat()}"] if body["valid_until"] else []
    revision = body["revision"]
    start = f", effective {revision['effective_at']}" if revision["effective_at"] else ""
    return [*lines, f"Revision {revision['number']}{start}, {revision['sha256'][:12]}"]
