from decimal import Decimal

from django.db import models

from core.dates import Month
from core.fields import ExactField, MoneyField, MonthField
from core.imports.models import Batch
from registry.models import Participant
from settlements.calculators.contract_kinds import ContractKind
from settlements.ledger.models.entries import Posting


class MonthlyPurchase(models.Model):
    """What the quarter's cost is made from, without VAT. It comes from a run or from a file.

    A correction replaces its run's rows, and a later file replaces an earlier one's.
    """

    IMPORT = "monthly-purchases"

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name="участник"
    )
    kind = models.CharField("вид договора", max_length=30, choices=ContractKind.choices())
    month = MonthField[Month]("месяц")
    advance = MoneyField[Decimal]("аванс")
    actual = MoneyField[Decimal]("фактическая стоимость")
    vat_rate = ExactField[Decimal]("ставка НДС")
    series = models.CharField(max_length=30, blank=True)  # its run's, or none for a file
    posting = models.ForeignKey(Posting, models.PROTECT, null=True, related_name="+")
    batch = models.ForeignKey(Batch, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = "покупка за месяц"
        verbose_name_plural = "покупки по месяцам"
        ordering = ("-month", "participant__code", "kind", "series")
        constraints = [
            models.UniqueConstraint(
                fields=("month", "participant", "kind", "series"), name="purchase_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.participant}, {self.get_kind_display()}, {self.month.label}"
