"""Facts, and the rules that act on them."""

from django.db import models
from django.db.models import F, Q

from agencies.matrix import document
from agencies.models.apparatus import CATEGORIES
from agencies.models.dispatch_code import MODES
from agencies.models.draft_only import DraftOnly, RevisionPart, one_of
from agencies.models.draft_only import choices as choices_of

ACTIONS = choices_of(
    document.Action,
    ensure="Send at least",
    add="Add units",
    remove="Remove units",
    switch="Switch dispatch code",
    no_ems="Send no EMS",
    set_mode="Set hot or cold",
    instruct="Add an instruction",
    warn="Add a warning",
)


class Fact(RevisionPart):
    key = models.CharField(
        "short name", max_length=80, help_text="Its name in conditions: on_highway"
    )
    kind = models.CharField(
        max_length=10, choices=choices_of(document.FactKind, yes_no="Yes or no")
    )
    prompt = models.TextField("question", help_text="As the dispatcher sees it.")
    choices = models.JSONField(
        "options", default=list, blank=True, help_text="For a choice, one a line."
    )
    per_code = models.BooleanField(
        "options differ by code", default=False, help_text="Each code offers only its own options."
    )
    minimum = models.FloatField(null=True, blank=True)
    maximum = models.FloatField(null=True, blank=True)
    whole = models.BooleanField("whole numbers only", default=False)
    names = models.JSONField(
        "names for numbers", default=list, blank=True, help_text="One a line, like: Hoback = 3"
    )

    class Meta:
        default_related_name = "facts"
        ordering = ["key"]
        constraints = [
            models.UniqueConstraint(name="one_fact_per_key", fields=["revision", "key"]),
            one_of("fact_kind_known", "kind", document.FactKind),
            models.CheckConstraint(
                name="fact_limits_in_order",
                condition=Q(minimum__lte=F("maximum")),
                violation_error_message="The minimum is above the maximum.",
            ),
        ]

    def __str__(self) -> str:
        return self.key

    def as_part(self) -> document.Fact:
        return document.Fact(
            self.key,
            document.FactKind(self.kind),
            self.prompt,
            tuple(self.choices),
            self.per_code,
            self.minimum,
            self.maximum,
            self.whole,
            tuple(document.NamedNumber(**named) for named in self.names),
        )


class Rule(RevisionPart):
    name = models.CharField(max_length=200)
    position = models.PositiveIntegerField(
        "order", help_text="Rules apply in this order, lowest first."
    )
    scopes = models.JSONField(
        "applies to",
        default=list,
        blank=True,
        help_text="Codes, protocols, levels or call types, one a line. Empty means every call.",
    )
    excluded = models.JSONField("except", default=list, blank=True, help_text="One a line.")
    when = models.TextField(
        "condition",
        blank=True,
        help_text="Like this: on_highway and (age > 45 or not conscious). Empty means always.",
    )

    class Meta:
        default_related_name = "rules"
        ordering = ["position", "pk"]
        constraints = [
            models.UniqueConstraint(name="one_rule_per_name", fields=["revision", "name"])
        ]

    def __str__(self) -> str:
        return self.name

    def as_part(self) -> document.Rule:
        effects = tuple(effect.as_part() for effect in self.effects.all())
        return document.Rule(
            self.name, tuple(self.scopes), tuple(self.excluded), self.when, effects
        )


class RuleEffect(DraftOnly):
    """It names its targets as text, so that an imported rule with a wrong name can be mended."""

    owner_path = "rule__revision"

    rule = models.ForeignKey(Rule, models.CASCADE, related_name="effects")
    action = models.CharField(max_length=10, choices=ACTIONS)
    count = models.PositiveSmallIntegerField(default=1)
    apparatus = models.CharField(max_length=200, blank=True)
    category = models.CharField(max_length=20, choices=CATEGORIES, blank=True)
    dispatch_code = models.CharField(max_length=200, blank=True)
    mode = models.CharField("hot or cold", max_length=4, choices=MODES, blank=True)
    mode_word = models.CharField("called", max_length=200, blank=True)
    kind = models.CharField(max_length=10, choices=choices_of(document.InstructionKind), blank=True)
    text = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = "effect"
        constraints = [
            one_of("effect_action_known", "action", document.Action),
            models.CheckConstraint(
                name="effect_count_in_range",
                condition=Q(count__range=(1, document.MAX_COUNT)),
                violation_error_message="A count is from 1 to 99.",
            ),
        ]

    def __str__(self) -> str:
        return self.get_action_display()

    def as_part(self) -> document.Effect:
        return document.Effect(
            document.Action(self.action),
            self.apparatus,
            self.count,
            document.Category(self.category) if self.category else None,
            self.dispatch_code,
            document.Mode(self.mode) if self.mode else None,
            self.mode_word,
            document.InstructionKind(self.kind) if self.kind else None,
            self.text,
        )
