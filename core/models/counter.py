from django.db import models, transaction


class Counter(models.Model):
    name = models.CharField(max_length=100, primary_key=True)
    value = models.PositiveBigIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.name}: {self.value}"


@transaction.atomic
def next_number(name: str) -> int:
    """1, 2, 3... Unlike a sequence, it leaves no gap when the transaction rolls back."""
    counter, _ = Counter.objects.select_for_update().get_or_create(name=name)
    counter.value += 1
    counter.save(update_fields=["value"])
    return counter.value
