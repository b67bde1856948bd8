"""Completion. `cursor` finds where the user is typing, and `offers` what can stand there."""

import re

from lsprotocol import types

from pdpdsl.base.diagnostics import Position
from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.frontend.syntax.lexicon import WORD
from pdpdsl.frontend.syntax.reader import is_yaml
from pdpdsl.lsp.analysis import Analysis
from pdpdsl.lsp.completion.cursor import read_cursor
from pdpdsl.lsp.completion.from_yaml import as_pdp
from pdpdsl.lsp.completion.offer import Offer
from pdpdsl.lsp.completion.offers import Offers
from pdpdsl.lsp.documents import TextFile

TRIGGERS = [".", "[", '"']
MOST_OFFERS = 1000  # of more, the editor asks again as the word grows


def completions(spec: Analysis, file: TextFile, place: Position) -> types.CompletionList:
    before, after = file.around(place)
    in_yaml = is_yaml(file.path)
    cursor = read_cursor(as_pdp(before) if in_yaml else before, after)
    if cursor is None:
        return types.CompletionList(is_incomplete=False, items=[])
    offers = list({offer.text: offer for offer in Offers(spec, cursor, file.path).all()}.values())
    if cursor.is_quoted:
        offers = [offer for offer in offers if offer.may_be_quoted]
    if is_cut := len(offers) > MOST_OFFERS:
        wanted = cursor.typed.lstrip('"').casefold()
        offers = [offer for offer in offers if wanted in offer.text.casefold()][:MOST_OFFERS]
    # An editor may have closed the quotation marks already.
    rest = re.match(r'[\w. -]*"', after) if cursor.is_quoted else None
    ends = (place.column - len(cursor.typed), place.column + (rest.end() if rest else 0))
    replaced = types.Range(*(file.position(Position(place.line, column)) for column in ends))
    items = [_item(offer, rank, cursor.is_quoted, replaced) for rank, offer in enumerate(offers)]
    return types.CompletionList(is_incomplete=is_cut, items=items)


def _item(offer: Offer, rank: int, is_quoted: bool, replaced: types.Range) -> types.CompletionItem:
    text = offer.text
    if is_quoted or offer.needs_quotes or (offer.may_be_quoted and not WORD.fullmatch(text)):
        text = '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return types.CompletionItem(
        printable(offer.text),
        kind=offer.kind,
        detail=printable(offer.detail) or None,
        sort_text=f"{rank:04}",
        filter_text=text if is_quoted else offer.text,
        text_edit=types.TextEdit(replaced, text),
    )
