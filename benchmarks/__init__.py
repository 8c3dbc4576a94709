"""Speed, each figure beside its baseline: `python -m benchmarks [--quick] [NAME ...]`.

A benchmark is a module with `measure(bench)`, which yields the rows of the table. It raises
`Mismatch` where orem and the baseline give different results.
"""
