"""A dispatch code, and the lines, instructions and timers of its plan."""

from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

from agencies.matrix import document
from agencies.models.apparatus import ApparatusType
from agencies.models.draft_only import DraftOnly, RevisionPart, choices, one_of

MODES = choices(document.Mode)


class DispatchCode(RevisionPart):
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True)
    no_ems = models.BooleanField(
        "no EMS response", default=False, help_text="The policy is to send no EMS."
    )
    warnings = models.JSONField(
        default=list, blank=True, help_text="Doubts to show with every answer, one a line."
    )
    care = models.CharField(
        "level of care",
        max_length=20,
        choices=choices(document.Care, bls="BLS", als="ALS"),
        blank=True,
        default="",
        help_text="Optional. It ranks a plan whose units are not counted.",
    )
    rank = models.PositiveSmallIntegerField(
        null=True,
        blank=True,
        help_text="Optional. Its place in your own order, with 1 for the greatest response.",
    )

    class Meta:
        default_related_name = "dispatch_codes"
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                "revision",
                Lower("name"),
                name="one_dispatch_code_per_name",
                violation_error_message="This draft already has a dispatch code of this name.",
            ),
            one_of("plan_care_known", "care", document.Care, blank=True),
            models.CheckConstraint(
                name="rank_in_range",
                condition=Q(rank__range=(1, document.MAX_RANK)),
                violation_error_message="A rank is from 1 to 9,999.",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def as_part(self) -> document.Plan:
        return document.Plan(
            self.name,
            self.description,
            self.no_ems,
            tuple(line.as_part() for line in self.lines.all()),
            tuple(
                document.Instruction(document.InstructionKind(item.kind), item.text)
                for item in self.instructions.all()
            ),
            tuple(document.Timer(timer.after_seconds, timer.text) for timer in self.timers.all()),
            tuple(self.warnings),
            document.Care(self.care) if self.care else None,
            self.rank,
        )


class PlanPart(DraftOnly):
    owner_path = "dispatch_code__revision"

    dispatch_code = models.ForeignKey(DispatchCode, models.CASCADE)

    class Meta:
        abstract = True


class PlanLine(PlanPart):
    count = models.PositiveSmallIntegerField(default=1)
    apparatus = models.ForeignKey(ApparatusType, models.RESTRICT, related_name="+")
    # Slugs, in order of preference.
    alternatives = models.JSONField(default=list, blank=True)
    substitute = models.ForeignKey(
        ApparatusType, models.RESTRICT, null=True, blank=True, related_name="+"
    )
    optional = models.BooleanField(default=False)
    mode = models.CharField("hot or cold", max_length=4, choices=MODES, blank=True)
    mode_word = models.CharField("called", max_length=200, blank=True)
    when = models.TextField("only if", blank=True)
    alarm = models.PositiveSmallIntegerField(default=1, db_default=1)

    class Meta:
        default_related_name = "lines"
        ordering = ["pk"]
        verbose_name = "unit"
        constraints = [
            models.CheckConstraint(
                name="line_count_in_range",
                condition=Q(count__range=(1, document.MAX_COUNT)),
                violation_error_message="A count is from 1 to 99.",
            ),
            models.CheckConstraint(
                name="line_alarm_in_range",
                condition=Q(alarm__range=(1, document.MAX_ALARM)),
                violation_error_message="An alarm is from 1 to 20.",
            ),
            one_of("line_mode_known", "mode", document.Mode, blank=True),
            models.CheckConstraint(
                name="mode_word_needs_mode",
                condition=Q(mode_word="") | ~Q(mode=""),
                violation_error_message="Say whether that word means hot or cold.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.count} {self.apparatus}"

    def as_part(self) -> document.Line:
        return document.Line(
            self.apparatus.slug,
            self.count,
            tuple(self.alternatives),
            self.substitute.slug if self.substitute else None,
            self.optional,
            document.Mode(self.mode) if self.mode else None,
            self.mode_word,
            self.when,
            self.alarm,
        )


class PlanInstruction(PlanPart):
    kind = models.CharField(max_length=10, choices=choices(document.InstructionKind))
    text = models.TextField()

    class Meta:
        default_related_name = "instructions"
        ordering = ["pk"]
        verbose_name = "instruction"
        constraints = [one_of("instruction_kind_known", "kind", document.InstructionKind)]

    def __str__(self) -> str:
        return self.text


class PlanTimer(PlanPart):
    after_seconds = models.PositiveIntegerField()
    text = models.TextField()

    class Meta:
        default_related_name = "timers"
        ordering = ["pk"]
        verbose_name = "timer"
        constraints = [
            models.CheckConstraint(
                name="timer_in_range",
                condition=Q(after_seconds__range=(1, document.MAX_SECONDS)),
                violation_error_message="A timer runs for 1 to 86,400 seconds.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.after_seconds} s: {self.text}"
