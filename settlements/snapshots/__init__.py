"""From the register, the parameters and the month's inputs to the calculator's snapshot."""
