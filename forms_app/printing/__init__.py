"""The forms as the regulation prints them."""
