"""Moves the messages out of the modules into pages of the bundle, and leaves their numbers.

In both languages they are a third of a loaded module, and most are never shown.
"""

import ast
import re
from collections.abc import Iterable, Iterator

from flowcomp_tools.errors import ToolError

# As in flowcomp_boards.bundle.
_PAGE_BYTES = 1000
_PER_PAGE = 64
_LONGEST_UNIT = 6  # characters; a unit stays in its module, as it is wanted between messages of any page

Message = tuple[str, str]


def extract(trees: Iterable[ast.Module], first: int = 0) -> list[bytes]:
    """The pages from number `first` on, each in English and then in Russian.

    A message is an English and a Russian literal, side by side among arguments or in a tuple. Such a pair
    must reach a Text as it is: join one message to another by making it an argument.
    """
    pages: list[list[Message]] = [[] for _ in range(first + 1)]
    for tree in trees:
        for node in _in_order(tree):
            if isinstance(node, ast.Call):
                _replace(node.args, "[а-я]", pages)
            elif isinstance(node, ast.Tuple):
                _replace(node.elts, "[а-я] ", pages)  # single words there may be answers that are accepted
    return [_page(page, side) for page in pages[first:] for side in (0, 1)]


def _in_order(node: ast.AST) -> Iterator[ast.AST]:
    """As they are written, so that what is printed together is on one page."""
    yield node
    for child in ast.iter_child_nodes(node):
        yield from _in_order(child)


def _page(messages: list[Message], side: int) -> bytes:
    page = "".join(message[side] + "\0" for message in messages).encode()
    # The first byte of a letter from А to я follows from its second.
    return re.sub(rb"\xd0(?=[\x90-\xbf])|\xd1(?=[\x80-\x8f])", b"", page) if side else page


def _fit(messages: list[Message]) -> bool:
    return len(messages) <= _PER_PAGE and all(len(_page(messages, side)) <= _PAGE_BYTES for side in (0, 1))


def _replace(items: list[ast.expr], sign: str, pages: list[list[Message]]) -> None:
    for at in reversed(range(len(items) - 1)):
        match items[at : at + 2]:
            case [ast.Constant(str(english)), ast.Constant(str(russian))] if re.search(sign, russian):
                if len(russian) > _LONGEST_UNIT:
                    items[at : at + 2] = ast.Constant(_number((english, russian), pages)), ast.Constant(0)
                return


def _number(message: Message, pages: list[list[Message]]) -> int:
    if not _fit([message]):
        raise ToolError(f"This message is longer than {_PAGE_BYTES} bytes: {message[0]}")
    if message not in pages[-1]:
        if not _fit([*pages[-1], message]):
            pages.append([])
        pages[-1].append(message)
    return (len(pages) - 1) * _PER_PAGE + pages[-1].index(message)
