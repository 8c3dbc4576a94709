"""Official figures beside ours, line by line: the test of the reconstructed formulas."""
