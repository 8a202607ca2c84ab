"""The styles and pages of the editable report. They have the editors' usual names, so added text matches."""

from __future__ import annotations

from html import escape

from .parts import CELL_PAD, FOOTER_COLOUR, MARGIN, RULE_COLOUR, STYLES, Document, TextStyle

_OASIS = "urn:oasis:names:tc:opendocument:xmlns"
NAMESPACES = {
    **{f"xmlns__{name}": f"{_OASIS}:{name}:1.0" for name in ("office", "style", "text", "table", "meta")},
    "xmlns__draw": f"{_OASIS}:drawing:1.0",
    "xmlns__fo": f"{_OASIS}:xsl-fo-compatible:1.0",
    "xmlns__svg": f"{_OASIS}:svg-compatible:1.0",
    "xmlns__xlink": "http://www.w3.org/1999/xlink",
    "xmlns__dc": "http://purl.org/dc/elements/1.1/",
    "xmlns__ooow": "http://openoffice.org/2004/writer",
}
#: The format writes a space in a style's name as _20_.
STYLE_NAMES = {
    "title": "Title",
    "subtitle": "Subtitle",
    **{f"heading{level}": f"Heading_20_{level}" for level in (1, 2, 3)},
    "body": "Text_20_body",
    "strong": "Key_20_statement",
    "item": "List_20_item",
    "notice": "Notice",
    "blank": "To_20_be_20_written",
    "caption": "Caption",
    "figure_caption": "Figure_20_caption",
    "small": "Small_20_text",
    "small_item": "Small_20_list_20_item",
    "cell": "Table_20_Contents",
    **{f"contents{level}": f"Contents_20_{level}" for level in (1, 2)},
}


def tag(name: str, /, *children: str, **attributes: object) -> str:
    """An element. In an attribute's name two underscores stand for the colon, and one for a hyphen."""
    text = "".join(
        f' {key.replace("__", ":").replace("_", "-")}="{escape(str(value))}"' for key, value in attributes.items()
    )
    return f"<{name}{text}>{''.join(children)}</{name}>" if children else f"<{name}{text}/>"


def millimetres(length: float) -> str:
    return f"{length:.2f}mm"


FRAMES = {
    "Inline": tag("style:graphic-properties", style__vertical_pos="top", style__vertical_rel="baseline"),
    "Page": tag(
        "style:graphic-properties",
        style__wrap="run-through",
        style__run_through="background",
        style__vertical_pos="from-top",
        style__vertical_rel="page",
        style__horizontal_pos="from-left",
        style__horizontal_rel="page",
    ),
}


def cell_properties(tint: str) -> str:
    sides = dict.fromkeys(("fo__padding_left", "fo__padding_right"), millimetres(CELL_PAD))
    ends = dict.fromkeys(("fo__padding_top", "fo__padding_bottom"), millimetres(CELL_PAD / 2))
    rule = f"0.25pt solid {RULE_COLOUR}"
    return tag(
        "style:table-cell-properties",
        fo__background_color=tint or "transparent",
        fo__border_bottom=rule,
        **sides,
        **ends,
    )


def list_name(style: str, is_numbered: bool) -> str:
    return f"{STYLE_NAMES[style]}_20_{'numbers' if is_numbered else 'bullets'}"


def _list_style(style: str, is_numbered: bool) -> str:
    indent = millimetres(STYLES[style].indent)
    hanging = tag(
        "style:list-level-label-alignment",
        text__label_followed_by="listtab",
        text__list_tab_stop_position=indent,
        fo__text_indent=f"-{indent}",
        fo__margin_left=indent,
    )
    placing = tag("style:list-level-properties", hanging, text__list_level_position_and_space_mode="label-alignment")
    level = tag("text:list-level-style-bullet", placing, text__level=1, text__bullet_char="•")
    if is_numbered:
        level = tag("text:list-level-style-number", placing, text__level=1, style__num_suffix=".", style__num_format=1)
    name = list_name(style, is_numbered)
    return tag("text:list-style", level, style__name=name, style__display_name=name.replace("_20_", " "))


def _paragraph_style(name: str, look: TextStyle, tab: str = "", level: int = 0, **more: object) -> str:
    spacing = {"fo__margin_top": millimetres(look.before), "fo__margin_bottom": millimetres(look.after)}
    box = {"fo__background_color": look.tint, "fo__padding": "1.5mm", "fo__border": f"0.25pt solid {look.tint}"}
    heading = {"style__default_outline_level": level, "style__next_style_name": STYLE_NAMES["body"]}
    return tag(
        "style:style",
        tag("style:paragraph-properties", *filter(None, [tab]), **spacing, **(box if look.tint else {}), **more),
        tag(
            "style:text-properties",
            fo__font_size=f"{look.points:g}pt",
            fo__font_weight="bold" if look.bold else "normal",
            fo__color=look.colour,
        ),
        style__name=name,
        style__display_name=name.replace("_20_", " "),
        style__family="paragraph",
        style__parent_style_name="Standard",
        **(heading if level else {}),
    )


def _right_tab(place: float, **leader: object) -> str:
    return tag(
        "style:tab-stops", tag("style:tab-stop", style__position=millimetres(place), style__type="right", **leader)
    )


def _named_styles(document: Document) -> list[str]:
    kept = {"fo__keep_with_next": "always"}
    found = []
    for key, name in STYLE_NAMES.items():
        look = STYLES[key]
        if key.startswith("heading"):
            found.append(_paragraph_style(name, look, "", int(key[-1]), **kept))
        elif key.startswith("contents"):
            dots = _right_tab(document.width - look.indent, style__leader_style="dotted", style__leader_text=".")
            found.append(_paragraph_style(name, look, dots, fo__margin_left=millimetres(look.indent)))
        else:
            found.append(_paragraph_style(name, look, "", 0, **(kept if key == "caption" else {})))
    footer = TextStyle(7, after=0, colour=FOOTER_COLOUR)
    return [
        *found,
        _paragraph_style("Contents_20_Heading", STYLES["heading1"], fo__break_before="page"),
        _paragraph_style("Table_20_Heading", TextStyle(STYLES["cell"].points, after=0, bold=True)),
        _paragraph_style("Figure", TextStyle(1, 1, 0), "", 0, **kept),
        _paragraph_style("Footer", footer, _right_tab(document.width)),
        _paragraph_style("Wide_20_footer", footer, _right_tab(document.page[1] - 2 * MARGIN)),
        *(_list_style(style, is_numbered) for style in ("item", "small_item") for is_numbered in (False, True)),
    ]


def _page(name: str, width: float, height: float, foot: float) -> str:
    """``foot`` is the gap under the footer."""
    margins = dict.fromkeys(("fo__margin_top", "fo__margin_left", "fo__margin_right"), millimetres(MARGIN))
    return tag(
        "style:page-layout",
        tag(
            "style:page-layout-properties",
            fo__page_width=millimetres(width),
            fo__page_height=millimetres(height),
            style__print_orientation="landscape" if width > height else "portrait",
            fo__margin_bottom=millimetres(foot),
            **margins,
        ),
        tag("style:footer-style", tag("style:header-footer-properties", fo__min_height="6mm", fo__margin_top="3mm")),
        style__name=name,
    )


def styles(document: Document, footer: str) -> list[str]:
    """The children of styles.xml. ``footer`` is XML."""
    width, height = document.page
    numbers = f"Page {tag('text:page-number', '1', text__select_page='current')} of {tag('text:page-count', '1')}"
    masters = [
        tag(
            "style:master-page",
            tag("style:footer", tag("text:p", footer, "<text:tab/>", numbers, text__style_name=style)),
            style__name=name,
            style__page_layout_name=f"{name}Page",
        )
        for name, style in (("Standard", "Footer"), ("Landscape", "Wide_20_footer"))
    ]
    default = tag(
        "style:default-style",
        tag("style:paragraph-properties", fo__orphans=2, fo__widows=2),
        tag("style:text-properties", fo__font_family="Arial", style__font_family_generic="swiss", fo__font_size="9pt"),
        style__family="paragraph",
    )
    plain = [
        tag("style:style", style__name="Standard", style__family="paragraph"),
        tag("style:style", style__name="Graphics", style__family="graphic"),
    ]
    return [
        tag("office:styles", default, *plain, *_named_styles(document)),
        tag(
            "office:automatic-styles",
            _page("StandardPage", width, height, 12),
            _page("LandscapePage", height, width, 4),
        ),
        tag("office:master-styles", *masters),
    ]
