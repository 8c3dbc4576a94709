"""The applicant's own signatures on the frozen forms of a draft."""
