import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("agencies", "0005_run_cards_and_contingencies"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="agency",
            name="slug",
            field=models.SlugField(
                help_text="Its name in web addresses, like north-county. It cannot be changed.",
                unique=True,
                verbose_name="short name",
            ),
        ),
        migrations.AlterField(
            model_name="apparatustype",
            name="aliases",
            field=models.JSONField(
                blank=True, default=list, help_text="One a line.", verbose_name="other names"
            ),
        ),
        migrations.AlterField(
            model_name="apparatustype",
            name="slug",
            field=models.SlugField(
                help_text="What a CAD calls it by. It cannot be changed.",
                max_length=80,
                verbose_name="short name",
            ),
        ),
        migrations.AlterField(
            model_name="contingency",
            name="position",
            field=models.PositiveIntegerField(
                help_text="They are listed in this order.", verbose_name="order"
            ),
        ),
        migrations.AlterField(
            model_name="fact",
            name="key",
            field=models.CharField(
                help_text="Its name in conditions: on_highway",
                max_length=80,
                verbose_name="short name",
            ),
        ),
        migrations.AlterField(
            model_name="fact",
            name="prompt",
            field=models.TextField(help_text="As the dispatcher sees it.", verbose_name="question"),
        ),
        migrations.AlterField(
            model_name="membership",
            name="seat",
            field=models.ForeignKey(
                blank=True,
                help_text="Only for an approver: which of the agency’s required sign-offs they give.",
                null=True,
                on_delete=django.db.models.deletion.RESTRICT,
                related_name="holders",
                to="agencies.signoff",
                verbose_name="signs as",
            ),
        ),
        migrations.AlterField(
            model_name="rule",
            name="position",
            field=models.PositiveIntegerField(
                help_text="Rules apply in this order, lowest first.", verbose_name="order"
            ),
        ),
        migrations.AlterField(
            model_name="signoff",
            name="title",
            field=models.CharField(max_length=200, verbose_name="who must sign"),
        ),
        migrations.AlterField(
            model_name="vehicle",
            name="position",
            field=models.PositiveIntegerField(
                help_text="Within a station, the lowest goes first.", verbose_name="order"
            ),
        ),
        migrations.AlterConstraint(
            model_name="agency",
            name="agency_slug_is_lower_case",
            constraint=models.CheckConstraint(
                condition=models.Q(("slug__regex", "^[a-z0-9][a-z0-9_-]*$")),
                name="agency_slug_is_lower_case",
                violation_error_message="A short name is lower-case letters, digits and hyphens.",
            ),
        ),
        migrations.AlterConstraint(
            model_name="membership",
            name="each_seat_once",
            constraint=models.UniqueConstraint(
                fields=("user", "seat"),
                name="each_seat_once",
                violation_error_message="This person already gives this sign-off.",
            ),
        ),
        migrations.AlterConstraint(
            model_name="membership",
            name="only_approvers_have_seats",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("role", "approver"), ("seat__isnull", False)),
                    models.Q(
                        ("role__in", ["administrator", "dispatcher", "editor", "supervisor"]),
                        ("seat__isnull", True),
                    ),
                    _connector="OR",
                ),
                name="only_approvers_have_seats",
                violation_error_message="An approver needs a sign-off, and no other role has one.",
            ),
        ),
    ]
