"""A whole installation in one file, which any later release restores on either database.

`archive` is the file, `tables` carries rows to and from a database, and `saving` and `restoring`
are the two use cases.
"""
