"""The dates and sums that the Government fixed for the supplies of 2016 and 2017."""

from datetime import date
from decimal import Decimal

from core.dates import Month
from settlements.calculators.hours import Period

# Clauses 9 and 13.
PART = Period.of_days(date(2017, 2, 7), date(2017, 2, 28))
WHOLE_MONTHS = (Month(2016, 2), Month(2016, 3), Month(2017, 3), Month(2017, 4))

# Clause 32.
FINES_AS_OF = {
    month: "01.09.2016" if month.year == 2016 else "01.07.2017"
    for month in (*WHOLE_MONTHS, PART.first.month)
}

# Thousands of roubles, by the year of supply: the distribution approved by Decree No. 1624.
ALLOCATIONS = {2016: Decimal("249532.5"), 2017: Decimal("522279.9")}
