"""The Markdown that the manual is written in, as HTML. Qt's own reader gives headings no anchors, and needs Qt 5.14."""

from __future__ import annotations

import html
import re
from collections.abc import Callable, Iterator

#: Given the address of a link or picture as the page writes it, the address to use; None for one that leads nowhere.
Resolver = Callable[[str], "str | None"]

_SPAN = re.compile(
    r"(?P<ticks>`+)(?P<code>.+?)(?P=ticks)"
    r"|(?P<picture>!?)\[(?P<label>[^\]]*)\]\((?P<address>[^)\s]+)\)"
    r"|\*\*(?P<strong>.+?)\*\*"
    r"|(?<![\w*])\*(?P<emphasis>[^\s*](?:[^*]*[^\s*])?)\*(?![\w*])"
    r"|\\(?P<escaped>[|*_`\[\]<>#])",
    re.DOTALL,
)
_HEADING = re.compile(r"(#{1,6}) +(.*)")
_ITEM = re.compile(r"(?:[-*]|(\d+)\.) +")
_RULE_OF_TABLE = re.compile(r"\|[\s:|-]+\|")


def anchor_of(heading: str) -> str:
    """As GitHub makes it, so that one link serves both.

    >>> anchor_of("Other programs' files")
    'other-programs-files'
    """
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")


def as_html(text: str, resolve: Resolver) -> str:
    """Headings, paragraphs, lists, quotations, tables, code, links and pictures.

    >>> as_html("A **b** <c> `*d*`", str)
    '<p>A <b>b</b> &lt;c&gt; <code>*d*</code></p>'
    """
    return "\n".join(_blocks(re.sub(r"(?ms)^<!--.*?-->", "", text).splitlines(), resolve))


def _inline(text: str, resolve: Resolver) -> str:
    parts, end = [], 0
    for found in _SPAN.finditer(text):
        parts += [html.escape(text[end : found.start()], quote=False), _span(found, resolve)]
        end = found.end()
    return "".join(parts) + html.escape(text[end:], quote=False)


def _span(found: re.Match[str], resolve: Resolver) -> str:
    if found["code"]:
        return f"<code>{html.escape(found['code'], quote=False)}</code>"
    if found["address"]:
        address, label = resolve(found["address"]), _inline(found["label"], resolve)
        if address is None:
            return label
        if found["picture"]:
            return f'<img src="{html.escape(address)}" alt="{html.escape(found["label"])}">'
        return f'<a href="{html.escape(address)}">{label}</a>'
    if found["escaped"]:
        return html.escape(found["escaped"])
    tag = "b" if found["strong"] else "i"
    return f"<{tag}>{_inline(found['strong'] or found['emphasis'], resolve)}</{tag}>"


def _take(lines: list[str], belongs: Callable[[str], object]) -> list[str]:
    """Remove the lines at the start that belong, and return them."""
    count = next((at for at, line in enumerate(lines) if not belongs(line)), len(lines))
    taken, lines[:count] = lines[:count], []
    return taken


def _is_prose(line: str) -> bool:
    return bool(line.strip()) and not (line.startswith(("```", "| ", "- ", "1. ")) or _HEADING.match(line))


def _blocks(lines: list[str], resolve: Resolver) -> Iterator[str]:
    while lines:
        first = lines[0]
        if not first.strip():
            del lines[0]
        elif first.startswith("```"):
            del lines[0]
            code = "\n".join(_take(lines, lambda line: not line.startswith("```")))
            del lines[:1]
            yield f"<pre>{html.escape(code, quote=False)}</pre>"
        elif first.startswith("    "):
            code = "\n".join(line[4:] for line in _take(lines, lambda line: line.startswith("    ")))
            yield f"<pre>{html.escape(code, quote=False)}</pre>"
        elif heading := _HEADING.match(first):
            del lines[0]
            tag, anchor = f"h{len(heading[1])}", anchor_of(heading[2])
            yield f'<{tag}><a name="{anchor}">{_inline(heading[2], resolve)}</a></{tag}>'
        elif first.startswith("|") and len(lines) > 1 and _RULE_OF_TABLE.fullmatch(lines[1].strip()):
            yield _table(_take(lines, lambda line: line.startswith("|")), resolve)
        elif first.startswith(">"):
            quoted = [line[2:] for line in _take(lines, lambda line: line.startswith(">"))]
            yield f"<blockquote>{''.join(_blocks(quoted, resolve))}</blockquote>"
        elif _ITEM.match(first):
            yield _list(lines, resolve)
        else:
            paragraph = " ".join([lines.pop(0), *_take(lines, _is_prose)])
            yield f"<p>{_inline(paragraph, resolve)}</p>"


def _table(lines: list[str], resolve: Resolver) -> str:
    def row(line: str, tag: str) -> str:
        cells = [cell.strip().replace("\\|", "|") for cell in re.split(r"(?<!\\)\|", line.strip())[1:-1]]
        return "<tr>" + "".join(f'<{tag} align="left">{_inline(cell, resolve)}</{tag}>' for cell in cells) + "</tr>"

    rows = [row(lines[0], "th"), *(row(line, "td") for line in lines[2:])]
    return '<table border="1" cellspacing="0" cellpadding="4">\n{}\n</table>'.format("\n".join(rows))


def _list(lines: list[str], resolve: Resolver) -> str:
    """An item goes on through the indented and blank lines under it."""
    items: list[str] = []
    numbers: list[str | None] = []
    while lines and (mark := _ITEM.match(lines[0])) and (not numbers or bool(mark[1]) == bool(numbers[0])):
        own = [lines.pop(0)[mark.end() :], *_take(lines, lambda line: _is_prose(line) and not _ITEM.match(line))]
        own += _take(lines, lambda line: not line.strip() or line.startswith(" "))
        first, *rest = _blocks([re.sub(rf"^ {{1,{mark.end()}}}", "", line) for line in own], resolve)
        items.append("<li>" + re.sub(r"^<p>|</p>$", "", first) + "".join(rest) + "</li>")
        numbers.append(mark[1])
    body = "\n".join(items)
    return f'<ol start="{numbers[0]}">{body}</ol>' if numbers[0] else f"<ul>{body}</ul>"
