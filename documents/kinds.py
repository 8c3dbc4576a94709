"""Kinds of document. Whoever produces a document declares its kind."""

from dataclasses import dataclass

# Authorities to sign, from annex 2 to the Правила ЭДО СЭД КО.
REGISTRATION_AUTHORITY = "1.3.6.1.4.1.18545.1.2.1.1"
SETTLEMENT_AUTHORITY = "1.3.6.1.4.1.18545.1.2.1.7"
DEBT_AUTHORITY = "1.3.6.1.4.1.18545.1.2.1.8"
AUTHORITIES = (REGISTRATION_AUTHORITY, SETTLEMENT_AUTHORITY, DEBT_AUTHORITY)


@dataclass(frozen=True)
class DocumentKind:
    code: str
    title: str
    retention_years: int | None = None  # None is "permanently"
    authority_oid: str = ""
