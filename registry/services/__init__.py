"""One function for each change to the register."""
