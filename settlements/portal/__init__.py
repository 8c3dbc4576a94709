"""The pages on which a participant reads its settlement. Staff share those that explain it."""
