"""Forms 3Б1, 5 and 13Ж: their rules, the portal and the review workflow."""
