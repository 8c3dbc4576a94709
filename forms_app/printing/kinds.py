"""The forms' codes in the operator's document exchange. All are kept permanently."""

from documents.kinds import REGISTRATION_AUTHORITY, DocumentKind

# The Правила ЭДО state the signer's authority for form 13Ж; the rest go with it.
FORM_3B1 = DocumentKind("GTP_FORMA3B1_WEB", "Форма 3Б1", authority_oid=REGISTRATION_AUTHORITY)
FORM_5 = DocumentKind("GTP_GEM_WEB", "Форма 5", authority_oid=REGISTRATION_AUTHORITY)
FORM_13ZH = DocumentKind("GTP_FORMA13J_WEB", "Форма 13Ж", authority_oid=REGISTRATION_AUTHORITY)
FORM_13ZH_ON_MEDIA = DocumentKind(
    "GTP_FORMA13J_MED", "Форма 13Ж", authority_oid=REGISTRATION_AUTHORITY
)
# The regulation gives the inventory no code, so this one is the product's own.
INVENTORY = DocumentKind("OREM_INVENTORY", "Опись документов", authority_oid=REGISTRATION_AUTHORITY)

BY_CODE = {kind.code: kind for kind in (FORM_3B1, FORM_5, FORM_13ZH, FORM_13ZH_ON_MEDIA, INVENTORY)}
