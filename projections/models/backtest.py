from __future__ import annotations

from functools import cached_property

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from methods.declaration.validation import validate
from office.models import Job
from projections.engine.spec import ScenarioSpec
from projections.models.scenario import Scenario


class Backtest(models.Model):
    """Methods and settings ranked against a later count, on a scenario's inputs as they stood."""

    scenario = models.ForeignKey(Scenario, models.PROTECT, related_name="backtests")
    version = models.PositiveIntegerField(_("version"))
    data = models.JSONField(_("settings"))
    title = models.CharField(_("title"), max_length=250)
    trial = models.JSONField()  # a projections.storage.trials.Trial
    candidates = models.JSONField()
    within_majors = models.BooleanField(default=False)
    report = models.JSONField(null=True)  # a projections.engine.backtest_report.Report
    # The method, options and error model of each candidate, best first, without the large report.
    error_models = models.JSONField(default=list)
    major_areas = models.JSONField(default=list)
    job = models.OneToOneField(Job, models.PROTECT, related_name="backtest")
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("who")
    )
    created_at = models.DateTimeField(_("created"), auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return f"/scenarios/{self.scenario_id}/backtests/{self.pk}/"

    @cached_property
    def spec(self) -> ScenarioSpec:
        return validate(ScenarioSpec, self.data, self.title)
