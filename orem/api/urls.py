from django.urls import path, re_path

from orem.api import pages, reference
from orem.api.base import Endpoint
from orem.api.endpoints import (
    account,
    applications,
    calculators,
    debt,
    documents,
    files,
    register,
    runs,
    transitions,
)
from settlements.calculators import catalogue

ENDPOINTS: tuple[tuple[str, type[Endpoint], str], ...] = (
    ("me/", account.Me, "me"),
    ("applications/", applications.Applications, "applications"),
    ("applications/<int:pk>/", applications.OneApplication, "application"),
    ("applications/<int:pk>/check/", applications.Check, "check"),
    ("applications/<int:pk>/copy/", applications.Copy, "copy"),
    ("applications/<int:pk>/revisions/<int:number>/", applications.OneRevision, "revision"),
    ("applications/<int:pk>/attachments/", files.Attachments, "attachments"),
    ("applications/<int:pk>/attachments/<int:index>/", files.OneAttachment, "attachment"),
    ("applications/<int:pk>/files/<slug:sha256>/", files.AttachedFile, "attached_file"),
    ("applications/<int:pk>/signing/", files.Forms, "signing"),
    ("applications/<int:pk>/signing/files/<int:form_id>/", files.OneForm, "frozen_file"),
    ("applications/<int:pk>/signing/signatures/", files.Signatures, "signatures"),
    ("applications/<int:pk>/submit/", transitions.Submit, "submit"),
    ("applications/<int:pk>/withdraw/", transitions.Withdraw, "withdraw"),
    ("applications/<int:pk>/decisions/", transitions.Decide, "decisions"),
    ("applications/<int:pk>/comments/", transitions.Comments, "comments"),
    ("applications/<int:pk>/comments/<int:comment_id>/", transitions.OneComment, "comment"),
    ("register/", register.Register, "register"),
    ("register/<slug:code>/", register.OneGtp, "gtp"),
    ("rights/", register.Rights, "rights"),
    ("runs/", runs.Runs, "runs"),
    ("runs/<int:pk>/", runs.OneRun, "run"),
    ("runs/<int:pk>/lines/", runs.Lines, "lines"),
    ("runs/<int:pk>/generators/", runs.Generators, "generators"),
    ("runs/<int:pk>/snapshot/", runs.Snapshot, "snapshot"),
    ("debt/", debt.Debts, "debt"),
    ("documents/", documents.Documents, "documents"),
    ("documents/<int:pk>/", documents.OneDocument, "document"),
    ("documents/<int:pk>/file/", documents.DocumentFile, "document_file"),
    ("documents/<int:pk>/signatures/<int:signature_id>/", documents.SignatureFile, "signature"),
    ("validate/", calculators.Validate, "validate"),
    *(
        (
            f"calculators/{kind}/",
            calculators.endpoint_of(catalogue.calculator(kind)),
            f"calc_{kind}",
        )
        for kind in catalogue.MODULES
    ),
)

app_name = "api"
urlpatterns = [
    path("accounts/tokens/", pages.token_list, name="tokens"),
    path("accounts/tokens/new/", pages.new_token, name="new_token"),
    path("accounts/tokens/<int:pk>/revoke/", pages.revoke_token, name="revoke_token"),
    path("api/v1/", reference.page, name="reference"),
    path("api/v1/schema/", reference.schema, name="schema"),
    *(path(f"api/v1/{route}", view.as_view(), name=name) for route, view, name in ENDPOINTS),
    re_path(r"^api/v1/", account.Nowhere.as_view(), name="nowhere"),
]
