from django import template

from core.models import User
from documents import selectors
from documents.models import Document
from registry.models import TradingRight

register = template.Library()


@register.simple_tag
def notices_of(right: TradingRight, user: User) -> list[Document]:
    return list(selectors.documents_for(right).filter(pk__in=selectors.visible_to(user)))
