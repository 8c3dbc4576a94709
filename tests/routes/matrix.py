"""Who may use each route, by the roles as docs/register.md describes them.

The objects are one company's, the owner's. Whoever a line does not name must be refused.
"""

from settlements.calculators import catalogue
from tests.routes.rights import (
    ACCOUNTANT,
    ACTIVE,
    ADMINISTRATOR,
    ANY_EDITOR,
    APPROVER,
    CONTROLLER,
    EDITOR,
    EDITORS,
    EVERYONE,
    MANAGER,
    MEMBERS,
    NOBODY,
    OWNER,
    REGISTRAR,
    REVIEWER,
    RIVAL,
    SIGNATORY,
    SIGNED_IN,
    STAFF,
    Route,
    button,
    desk,
    form,
)

VERSION = "{draft.version}"
DECISION = {"number": "2", "decided_on": "09.01.2025"}
SEEN = ("mfa_authenticator",)  # that the recovery codes have been looked at
KEEPERS = REGISTRAR | ADMINISTRATOR
PLANNERS = ACCOUNTANT | ADMINISTRATOR
SETTLERS = ACCOUNTANT | CONTROLLER
METERERS = REGISTRAR | ACCOUNTANT

PUBLIC = [
    Route("/healthz", EVERYONE),
    Route("/readyz", EVERYONE),
    form("/verify/", EVERYONE),
    Route("/verify/trust.pem", EVERYONE),
    Route("/api/v1/", EVERYONE),
    Route("/api/v1/schema/", EVERYONE),
    form("/accounts/login/", EVERYONE),
    form("/accounts/logout/", EVERYONE),
    Route("/accounts/inactive/", EVERYONE),
    form("/accounts/password/reset/", EVERYONE),
    Route("/accounts/password/reset/done/", EVERYONE),
    form("/accounts/password/reset/key/1-expired/", EVERYONE),
    Route("/accounts/password/reset/key/done/", EVERYONE),
    form("/accounts/2fa/authenticate/", EVERYONE),
]

# Only the signatory has a second factor, and only the editor's token is named here.
ACCOUNT = [
    form("/accounts/reauthenticate/", SIGNED_IN),
    form("/accounts/password/change/", SIGNED_IN),
    Route("/accounts/2fa/", SIGNED_IN),
    form("/accounts/2fa/reauthenticate/", SIGNED_IN),
    form("/accounts/2fa/totp/activate/", SIGNED_IN),
    form("/accounts/2fa/totp/deactivate/", SIGNATORY),
    Route("/accounts/2fa/recovery-codes/", SIGNATORY, marks=SEEN),
    Route("/accounts/2fa/recovery-codes/download/", SIGNATORY, marks=SEEN),
    form("/accounts/2fa/recovery-codes/generate/", SIGNED_IN),
    Route("/accounts/tokens/", ACTIVE),
    form("/accounts/tokens/new/", ACTIVE),
    button("/accounts/tokens/{token.pk}/revoke/", EDITOR),
    Route("/notifications/", SIGNED_IN, marks=("registry_notification",)),
]

PORTAL = [
    Route("/", ACTIVE),
    Route("/gtp/", MEMBERS),
    Route("/gtp/{gtp.code}/", OWNER),
    Route("/organisation/", MEMBERS),
    form("/organisation/invite/", MANAGER | RIVAL),
    form("/organisation/people/{colleague.pk}/", MANAGER),
    # Applications
    Route("/applications/", MEMBERS),
    form("/applications/new/", ANY_EDITOR),
    form("/applications/from-file/", ANY_EDITOR),
    Route("/applications/blank/package/", MEMBERS),
    Route("/applications/blank/13zh/", MEMBERS),
    Route("/applications/{draft.pk}/", OWNER),
    Route("/applications/{filed.pk}/", OWNER),
    form("/applications/{draft.pk}/3b1/", EDITORS),
    form("/applications/{draft.pk}/5/1/", EDITORS),
    form("/applications/{draft.pk}/13zh/1/", EDITORS),
    form("/applications/{draft.pk}/attachments/", EDITORS),
    Route("/applications/{filed.pk}/attachments/{sha256}/", OWNER),
    form("/applications/{draft.pk}/from-file/", EDITORS),
    Route("/applications/{draft.pk}/workbook/", OWNER),
    Route("/applications/{draft.pk}/preview/", OWNER),
    button("/applications/{draft.pk}/add-form/", EDITORS),
    button("/applications/{filed.pk}/copy/", EDITORS),
    form("/applications/{draft.pk}/delete/", EDITORS),
    Route("/applications/{draft.pk}/sign/", OWNER, SIGNATORY),
    button("/applications/{draft.pk}/sign/freeze/", EDITORS | SIGNATORY, version=VERSION),
    button("/applications/{draft.pk}/sign/demo/", SIGNATORY, version=VERSION, flaw="none"),
    Route("/applications/{draft.pk}/sign/files/{frozen.pk}/", OWNER),
    Route("/applications/{draft.pk}/sign/versions/{draft.version}/", OWNER),
    Route("/applications/{draft.pk}/check/", OWNER, SIGNATORY),
    form("/applications/{filed.pk}/withdraw/", SIGNATORY),
    button("/applications/{filed.pk}/export/", OWNER),
    button("/applications/{filed.pk}/export/staff/", STAFF),
    button("/applications/{draft.pk}/export/staff/", NOBODY),
    # Settlements
    Route("/settlements/", MEMBERS),
    Route("/settlements/{run.month}/", OWNER),
    Route("/settlements/runs/{run.pk}/", OWNER),
    Route("/settlements/runs/{unpublished.pk}/", NOBODY),
    Route("/settlements/runs/{run.pk}/lines/", OWNER),
    Route("/settlements/runs/{run.pk}/changes/", OWNER),
    Route("/settlements/runs/{run.pk}/explain/generator/{gtp.code}/amount/", OWNER),
    button("/settlements/runs/{run.pk}/export/", OWNER),
    Route("/settlements/runs/{run.pk}/reconcile/", OWNER, EDITORS),
    Route("/settlements/runs/{run.pk}/reconcile/template/lines/", OWNER),
    Route("/settlements/runs/{run.pk}/reconcile/{reconciliation.pk}/", OWNER),
    Route("/settlements/runs/{run.pk}/reconcile/{reconciliation.pk}/xlsx/", OWNER),
    Route("/ledger/", MEMBERS),
    Route("/ledger/owed/", MEMBERS),
    Route("/ledger/contracts/{contract.pk}/", OWNER),
    Route("/ledger/quarter/", MEMBERS),
    Route("/ledger/statements/", MEMBERS),
    # Hourly data and the calculations on it
    Route("/hourly/", MEMBERS),
    form("/hourly/new/restriction/", ANY_EDITOR),
    Route("/hourly/new/restriction/workbook/", ANY_EDITOR),
    Route("/hourly/{calculation.pk}/", OWNER),
    Route("/hourly/{calculation.pk}/snapshot/", OWNER),
    Route("/hourly/{calculation.pk}/workbook/", OWNER),
    Route("/hourly/data/", MEMBERS),
    form("/hourly/data/upload/", ANY_EDITOR),
    Route("/hourly/data/upload/template/", MEMBERS),
    Route("/hourly/data/upload/{upload.pk}/", OWNER, EDITORS),
    Route("/hourly/data/gtp/{gtp.code}/", OWNER),
    form("/hourly/data/gtp/{gtp.code}/points/new/", EDITORS),
    form("/hourly/data/gtp/{gtp.code}/points/{point.pk}/", EDITORS),
    # Documents
    Route("/documents/", MEMBERS),
    Route("/documents/{document.pk}/", OWNER | STAFF),
    Route("/documents/{document.pk}/file/", OWNER | STAFF),
    Route("/documents/{document.pk}/signatures/{signature.pk}/", OWNER | STAFF),
    button("/documents/{document.pk}/export/", OWNER | STAFF),
]

APPLICATION = "/admin/forms_app/application/"
RUN = "/admin/settlements/run/"
MONTH = "/admin/settlements/settlementmonth/"
INPUTS = (
    "supplycontract generatoradvance generatorvolume officialfigure consumervolume surcharge "
    "auction priceindex seasonal nuclearcomponent officialzoneprice vatrate"
)

DESK = [
    Route("/admin/", STAFF),
    Route("/admin/registry/", STAFF),
    Route("/admin/login/", STAFF),
    Route("/admin/logout/", SIGNED_IN - STAFF, SIGNED_IN),  # all but staff are sent on to /admin/
    Route("/admin/password_change/", STAFF),
    Route("/admin/password_change/done/", STAFF),
    Route("/admin/jsi18n/", STAFF),
    Route("/admin/autocomplete/?app_label=registry&model_name=listedobject&field_name=gtp", STAFF),
    # Applications
    *desk("forms_app.application", one="{filed.pk}"),
    Route(APPLICATION + "{draft.pk}/change/", NOBODY),
    Route(APPLICATION + "{draft.pk}/history/", NOBODY),
    Route(APPLICATION + "{filed.pk}/revision/1/{sha256}/", STAFF),
    form(APPLICATION + "media/", REVIEWER | REGISTRAR),
    form(APPLICATION + "{returned.pk}/media/", REVIEWER | REGISTRAR),
    form(APPLICATION + "{filed.pk}/step/return/", REVIEWER),
    form(APPLICATION + "{recommended.pk}/step/approve/", APPROVER),
    form(APPLICATION + "{filed.pk}/assign/", REVIEWER | APPROVER),
    button(APPLICATION + "{filed.pk}/note/", REVIEWER | APPROVER),
    button(APPLICATION + "{filed.pk}/comment/", REVIEWER, path="form_3b1.region"),
    button(APPLICATION + "{filed.pk}/comment/{comment.pk}/remove/", REVIEWER),
    # The register
    *(route for name in ("gtp", "gtpversion", "unit", "gem") for route in desk(f"registry.{name}")),
    *desk("registry.station"),
    *desk("registry.region", edit=REGISTRAR, delete=REGISTRAR),
    *desk("registry.participant", edit=KEEPERS),
    form("/admin/registry/participant/{owner.pk}/invite/", KEEPERS),
    *desk("registry.membership"),
    form("/admin/registry/membership/{colleague.pk}/access/", KEEPERS),
    *desk("registry.governmentact", edit=REGISTRAR),
    Route("/admin/registry/governmentact/{act.pk}/decision/", STAFF, REGISTRAR, DECISION),
    *desk("registry.boarddecision"),
    *desk("registry.tradingright"),
    form("/admin/registry/tradingright/grant/{gtp.pk}/", REGISTRAR),
    form("/admin/registry/tradingright/{right.pk}/end/", REGISTRAR),
    # Settlements
    *(
        route
        for name in INPUTS.split()
        for route in desk(f"settlements.{name}", edit=ACCOUNTANT, delete=ACCOUNTANT)
    ),
    *desk("settlements.decree", edit=ACCOUNTANT, add=NOBODY, delete=ACCOUNTANT),  # there is one
    *desk("settlements.unitperiod"),  # comes from files only
    Route("/admin/settlements/auction/overview/", STAFF),
    Route(MONTH, STAFF),
    Route(MONTH + "{run.month}/", STAFF),
    Route(MONTH + "{run.month}/demand/", STAFF),
    form(MONTH + "{run.month}/final/", ACCOUNTANT),
    *desk("settlements.run", one="{run.pk}"),
    *(Route(RUN + "{run.pk}/" + page, STAFF) for page in ("generators/", "lines/", "documents/")),
    Route(RUN + "{run.pk}/snapshot/", STAFF),
    button(RUN + "{run.pk}/export/", STAFF),
    button(RUN + "{unpublished.pk}/publish/", CONTROLLER),
    form(RUN + "{unpublished.pk}/discard/", SETTLERS),
    Route("/admin/runs/{run.pk}/explain/generator/{gtp.code}/amount/", STAFF),
    form("/admin/runs/{run.pk}/reconcile/", STAFF),
    Route("/admin/runs/{run.pk}/reconcile/template/lines/", STAFF),
    Route("/admin/runs/{run.pk}/reconcile/{reconciliation.pk}/", STAFF),
    Route("/admin/runs/{run.pk}/reconcile/{reconciliation.pk}/xlsx/", STAFF),
    # The ledger
    *desk("ledger.contract"),
    Route("/admin/ledger/contract/debtors/", STAFF),
    Route("/admin/ledger/contract/debtors/{owner.code}/", STAFF),
    form("/admin/ledger/contract/{contract.pk}/entry/", ACCOUNTANT),
    form("/admin/ledger/contract/{contract.pk}/cede/", ACCOUNTANT),
    form("/admin/ledger/contract/entries/{entry.pk}/reverse/", ACCOUNTANT),
    *desk("ledger.monthlypurchase"),
    *desk("ledger.report"),
    form("/admin/ledger/report/start/", SETTLERS),
    form("/admin/ledger/report/{first[ledger.report]}/reissue/", SETTLERS),
    # Hourly data
    *desk("hourly.calculation"),
    Route("/admin/hourly/calculation/{calculation.pk}/snapshot/", STAFF),
    form("/admin/hourly/calculation/{calculation.pk}/register/", METERERS),
    *desk("hourly.restriction"),
    form("/admin/hourly/restriction/enter/", METERERS),
    Route("/admin/hourly/hourlyday/", STAFF),
    Route("/admin/hourly/hourlyday/gtp/{gtp.code}/", STAFF),
    form("/admin/hourly/hourlyday/gtp/{gtp.code}/points/new/", METERERS),
    form("/admin/hourly/hourlyday/gtp/{gtp.code}/points/{point.pk}/", METERERS),
    # Imports
    *desk("imports.batch"),
    Route("/admin/imports/batch/new/", STAFF),
    form("/admin/imports/batch/new/participants/", REGISTRAR),
    form("/admin/imports/batch/new/bank-payments/", ACCOUNTANT),
    Route("/admin/imports/batch/new/bank-payments/template/", ACCOUNTANT),
    Route("/admin/imports/batch/{batch.pk}/file/", STAFF),
    button("/admin/imports/batch/{batch.pk}/decide/", ACCOUNTANT),
    form("/admin/imports/batch/{batch.pk}/reverse/", ACCOUNTANT),
    # Documents and keys
    *desk("documents.document"),
    form("/admin/documents/document/heads/", STAFF),
    *desk("documents.signingkey"),
    form("/admin/documents/signingkey/generate/", ADMINISTRATOR),
    form("/admin/documents/signingkey/upload/", ADMINISTRATOR),
    form("/admin/documents/signingkey/{key.pk}/retire/", ADMINISTRATOR),
    form("/admin/documents/signingkey/{key.pk}/revoke/", ADMINISTRATOR),
    *desk("documents.trustedlist"),
    *desk("documents.trustedcertificate"),
    form("/admin/documents/trustedcertificate/upload/", ADMINISTRATOR),
    form("/admin/documents/trustedcertificate/{root.pk}/withdraw/", ADMINISTRATOR),
    # The system
    *desk("core.auditentry"),
    *desk("core.calendarday", edit=PLANNERS, delete=PLANNERS),
    *desk("core.confirmedyear", edit=PLANNERS, delete=PLANNERS),
    *desk("core.job"),
    form("/admin/core/job/{first[core.job]}/retry/", STAFF),
    form("/admin/core/job/retry/", STAFF),
    *desk("core.user", read=ADMINISTRATOR, one="{employee.pk}"),
    form("/admin/core/user/appoint/", ADMINISTRATOR),
    form("/admin/core/user/{employee.pk}/edit/", ADMINISTRATOR),
    form("/admin/core/user/{employee.pk}/reset/", ADMINISTRATOR),
    *desk("api.token", read=ADMINISTRATOR),
    form("/admin/api/token/{token.pk}/revoke/", ADMINISTRATOR),
]

DRAFT, FILED = "/api/v1/applications/{draft.pk}/", "/api/v1/applications/{filed.pk}/"

# Each caller's token has every scope that its user may give it. `act` covers PUT and DELETE too.
API = [
    Route("/api/v1/me/", ACTIVE),
    Route("/api/v1/no/such/address/", NOBODY),
    button("/api/v1/validate/", ACTIVE),
    *(button(f"/api/v1/calculators/{kind}/", ACTIVE) for kind in catalogue.MODULES),
    Route("/api/v1/applications/", ACTIVE, ANY_EDITOR, {"package": {}}),
    Route(DRAFT, OWNER, EDITORS, {"package": {}, "version": VERSION}),
    Route(FILED, OWNER | STAFF, EDITORS, {"package": {}, "version": VERSION}),
    Route(DRAFT + "check/", OWNER),
    Route(FILED + "revisions/1/", OWNER | STAFF),
    button(FILED + "copy/", EDITORS),
    button(DRAFT + "attachments/", EDITORS, version=VERSION, file=b"scheme"),
    button(DRAFT + "attachments/0/?version={draft.version}", EDITORS),
    Route(FILED + "files/{sha256}/", OWNER | STAFF),
    Route(DRAFT + "signing/", OWNER, SIGNATORY, {"version": VERSION}),
    Route(DRAFT + "signing/files/{frozen.pk}/", OWNER),
    button(DRAFT + "signing/signatures/", SIGNATORY, version=VERSION, files=b"signature"),
    button(DRAFT + "submit/", SIGNATORY, version=VERSION),
    button(FILED + "withdraw/", SIGNATORY),
    button(FILED + "decisions/", REVIEWER, action="return", revision=1, reason="Исправьте"),
    button(FILED + "comments/", REVIEWER, revision=1, path="date", text="Исправьте"),
    button(FILED + "comments/{comment.pk}/", REVIEWER),
    Route("/api/v1/register/", ACTIVE),
    Route("/api/v1/register/{gtp.code}/", OWNER | STAFF),
    Route("/api/v1/rights/", ACTIVE),
    Route("/api/v1/runs/", ACTIVE),
    Route("/api/v1/runs/{run.pk}/", OWNER | STAFF),
    Route("/api/v1/runs/{unpublished.pk}/", STAFF),
    Route("/api/v1/runs/{run.pk}/lines/", OWNER | STAFF),
    Route("/api/v1/runs/{run.pk}/generators/", OWNER | STAFF),
    Route("/api/v1/runs/{run.pk}/snapshot/", STAFF),
    Route("/api/v1/debt/?participant={owner.code}", OWNER | STAFF),
    Route("/api/v1/documents/", ACTIVE),
    Route("/api/v1/documents/{document.pk}/", OWNER | STAFF),
    Route("/api/v1/documents/{document.pk}/file/", OWNER | STAFF),
    Route("/api/v1/documents/{document.pk}/signatures/{signature.pk}/", OWNER | STAFF),
]

MATRIX = [*PUBLIC, *ACCOUNT, *PORTAL, *DESK, *API]
