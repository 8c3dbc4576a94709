"""The participant's pages. `pages` holds what the staff desk shows too."""
