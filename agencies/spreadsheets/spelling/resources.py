"""The sheets of our own workbook, as django-import-export resources.

They read and write the parts of a matrix document, not database rows. So no file can name a row
of another agency, or of an approved revision.
"""

from collections.abc import Sequence
from typing import Any, ClassVar

from import_export.fields import Field
from import_export.resources import Resource
from tablib import Dataset

from agencies.matrix import document
from agencies.matrix.document import Care, Category, FactKind, Part
from agencies.spreadsheets.spelling import widgets
from agencies.spreadsheets.spelling.effects import EXAMPLES
from agencies.spreadsheets.spelling.widgets import Names

NO_EMS = "No EMS response"
_RANKS = "Optional. It ranks a plan whose units are not counted."
_ONE_A_LINE = "One a line. Alt+Enter starts a line."


class Column(Field):
    """`hint` shows in the workbook when the header is selected."""

    def __init__(
        self, attribute: str, header: str, widget: widgets.Spelled, hint: str = ""
    ) -> None:
        super().__init__(attribute, header, widget)
        self.hint = hint


class PlanColumn(Column):
    def export(self, instance: document.Plan, **kwargs: Any) -> str:
        return NO_EMS if instance.no_ems else super().export(instance, **kwargs)


class PartResource(Resource):
    """`part` is the document's field that it holds, and `noun` what one of those is called."""

    sheet: ClassVar[str]
    part: ClassVar[str]
    noun: ClassVar[str]
    struct: ClassVar[type[Part]]
    identity: ClassVar[tuple[str, ...]]

    def dataset(self, parts: Sequence[Any], names: Names) -> Dataset:
        # The stock `export` works out the list of fields anew for every row.
        fields = self.get_export_fields()
        rows = ([field.export(part, names=names) for field in fields] for part in parts)
        return Dataset(*rows, headers=self.get_export_headers(), title=self.sheet)


class RowResource(PartResource):
    sheet, part, noun, struct, identity = "Matrix", "rows", "row", document.Row, ("code", "when")

    code = Column("code", "Code", widgets.Code(), "10-D-2, 9-O, DELTA, a call type, or *.")
    when = Column("when", "Condition", widgets.RowCondition(), "Empty, or like: age > 45")
    dispatch_code = Column("dispatch_code", "Dispatch code", widgets.DispatchCode())
    units = Column("units", "Extra units", widgets.Units(), "Like: 1 Engine + 1 Medic or MICU")
    wording = Column("wording", "Wording", widgets.Spelled(), "Only your members see it.")
    aliases = Column("aliases", "Aliases", widgets.Lines(), _ONE_A_LINE)
    labels = Column("labels", "Labels", widgets.Labels(), "One a line, like: Tier = Tier One")
    notes = Column("notes", "Instructions", widgets.Lines(), _ONE_A_LINE)
    warnings = Column("warnings", "Warnings", widgets.Lines(), _ONE_A_LINE)


class PlanResource(PartResource):
    sheet, part, noun = "Plans", "dispatch_codes", "dispatch code"
    struct, identity = document.Plan, ("name",)

    name = Column("name", "Dispatch code", widgets.DispatchCode())
    units = PlanColumn("units", "Plan", widgets.Units(), f"1 Engine + 1 Medic, or: {NO_EMS}")
    description = Column("description", "Description", widgets.Spelled())
    instructions = Column(
        "instructions",
        "Instructions",
        widgets.Instructions(),
        "One a line. Each may begin with stage:, notify: or consider:",
    )
    timers = Column("timers", "Timers", widgets.Timers(), "One a line, like: 240 s: Page again.")
    warnings = Column("warnings", "Warnings", widgets.Lines(), _ONE_A_LINE)
    care = Column("care", "Level of care", widgets.OneOf(Care, bls="BLS", als="ALS"), _RANKS)
    rank = Column("rank", "Rank", widgets.Quantity(int), f"1 is the greatest response. {_RANKS}")


class ApparatusResource(PartResource):
    sheet, part, noun = "Apparatus", "apparatus", "apparatus type"
    struct, identity = document.Apparatus, ("slug",)

    name = Column("name", "Apparatus type", widgets.Name())
    slug = Column("slug", "Slug", widgets.Key(), "Its name in the API. Leave it empty if new.")
    category = Column("category", "Category", widgets.OneOf(Category, als="ALS"))
    care = Column("care", "Level of care", widgets.OneOf(Care, Care.NONE, bls="BLS", als="ALS"))
    staffing = Column("staffing", "Minimum staffing", widgets.Quantity(int))
    aliases = Column("aliases", "Aliases", widgets.Lines(), _ONE_A_LINE)
    if_unavailable = Column("if_unavailable", "If unavailable", widgets.Lines(), _ONE_A_LINE)


class FactResource(PartResource):
    sheet, part, noun, struct, identity = "Facts", "facts", "fact", document.Fact, ("key",)

    key = Column("key", "Fact", widgets.Key(), "Its name in conditions, like: on_highway")
    kind = Column("kind", "Kind", widgets.OneOf(FactKind, yes_no="yes or no"))
    prompt = Column("prompt", "Prompt", widgets.Spelled(), "The question for the dispatcher.")
    choices = Column("choices", "Options", widgets.Lines(), _ONE_A_LINE)
    per_code = Column("per_code", "Options differ by code", widgets.YesNo())
    minimum = Column("minimum", "Minimum", widgets.Quantity(float))
    maximum = Column("maximum", "Maximum", widgets.Quantity(float))
    whole = Column("whole", "Whole numbers only", widgets.YesNo())
    names = Column("names", "Names for numbers", widgets.NamedNumbers(), "One a line: Hoback = 3")


class RuleResource(PartResource):
    sheet, part, noun, struct, identity = "Rules", "rules", "rule", document.Rule, ("name",)

    name = Column("name", "Rule", widgets.Name(), "Rules apply from the top down.")
    scopes = Column("scopes", "Applies to", widgets.Scopes(), "One a line. Empty is every call.")
    excluded = Column("excluded", "Except", widgets.Scopes(), _ONE_A_LINE)
    when = Column("when", "Condition", widgets.Condition(), "Empty, or like: age > 45")
    effects = Column("effects", "Effects", widgets.Effects(), f"One a line: {EXAMPLES}")


class TitleResource(PartResource):
    sheet, part, noun, struct, identity = "Titles", "titles", "title", document.Title, ("code",)

    code = Column("code", "Title of", widgets.Name(), "A protocol's number, or a call type.")
    title = Column("title", "Title", widgets.Name())
    heading = Column("heading", "Heading", widgets.Name(), "The group that it is listed in.")
    labels = Column("labels", "Labels", widgets.Labels(), "One a line, like: Tier = Tier One")


class NoteResource(PartResource):
    sheet, part, noun = "Notes", "notes", "standing note"
    struct, identity = document.Note, ("title",)

    title = Column("title", "Standing note", widgets.Name())
    text = Column("text", "Text", widgets.Spelled())


class AcknowledgementResource(PartResource):
    sheet, part, noun = "Acknowledgements", "acknowledgements", "acknowledgement"
    struct, identity = document.Acknowledgement, ("kind", "subject")

    kind = Column("kind", "Finding", widgets.Name())
    subject = Column("subject", "Subject", widgets.Spelled())
    reason = Column("reason", "Reason", widgets.Spelled(), "Why the finding is true to policy.")


ROWS, PLANS = RowResource(), PlanResource()
# The sheets that have one layout only, and are known by their first header.
PLAIN_SHEETS = (
    ApparatusResource(),
    FactResource(),
    RuleResource(),
    TitleResource(),
    NoteResource(),
    AcknowledgementResource(),
)
RESOURCES = {resource.part: resource for resource in (ROWS, PLANS, *PLAIN_SHEETS)}
SETTING_COLUMNS = (
    Column("system", "Triage system", widgets.Name()),
    Column("edition", "Edition", widgets.Name()),
    Column("source", "Source", widgets.Spelled()),
    Column("plain_text", "Answers lead with the complaint", widgets.YesNo()),
)
