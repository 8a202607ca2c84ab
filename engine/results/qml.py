"""Build QGIS styles as QML text, with no QGIS. Sizes are millimetres, and colours #RRGGBB."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

#: A filter expression, its text in the legend, and its symbol layers from the bottom up.
Rule = tuple[str, str, Sequence[str]]


class _Nested(str):
    """A map of options that is already XML."""


def _tag(tag: str, /, *children: str, **attributes: object) -> str:
    text = "".join(f' {name.rstrip("_")}="{escape(str(value))}"' for name, value in attributes.items())
    return f"<{tag}{text}>{''.join(children)}</{tag}>"


def _options(name: str | None, /, **values: object) -> str:
    items = [
        value if isinstance(value, _Nested) else _tag("Option", name=key, type="QString", value=value)
        for key, value in values.items()
    ]
    return _tag("Option", *items, type="Map", **({"name": name} if name else {}))


def _defined(tag: str, expressions: dict[str, str] | None) -> str:
    properties = {
        name: _Nested(_options(name, active="true", expression=text, type=3))
        for name, text in (expressions or {}).items()
    }
    if not properties:
        return ""
    return _tag(tag, _options(None, properties=_Nested(_options("properties", **properties)), type="collection"))


def _rgba(colour: str, alpha: int = 255) -> str:
    return ",".join(str(int(colour[at : at + 2], 16)) for at in (1, 3, 5)) + f",{alpha}"


def _layer(kind: str, defined: dict[str, str] | None = None, **options: object) -> str:
    return _tag(
        "layer", _options(None, **options), _defined("data_defined_properties", defined), class_=kind, enabled=1
    )


def line(colour: str, width: float, dash: str = "solid") -> str:
    return _layer("SimpleLine", line_color=_rgba(colour), line_width=width, line_style=dash, capstyle="flat")


def fill(colour: str, alpha: int) -> str:
    return _layer("SimpleFill", color=_rgba(colour, alpha), outline_style="no")


def _pattern(kind: str, part_kind: str, part: str, **options: object) -> str:
    """Spaced in millimetres, unlike a brush, whose pattern is lost in print."""
    symbol = _tag("symbol", part, name="@0@0", type=part_kind, alpha=1)
    return _tag("layer", _options(None, **options), symbol, class_=kind, enabled=1)


def hatch(colour: str, angle: float = 45) -> str:
    return _pattern(
        "LinePatternFill",
        "line",
        line(colour, 0.18),
        angle=angle,
        distance=1.1,
        distance_unit="MM",
        color=_rgba(colour),
        line_width=0.18,
    )


def dots(colour: str) -> str:
    dot = _layer("SimpleMarker", name="circle", size=0.45, color=_rgba(colour), outline_style="no")
    return _pattern("PointPatternFill", "marker", dot, distance_x=1.5, distance_y=1.1, displacement_x=0.75)


def arrowhead(colour: str, size: float) -> str:
    """At the end of a line."""
    head = _layer("SimpleMarker", name="filled_arrowhead", size=size, color=_rgba(colour), outline_style="no")
    return _pattern("MarkerLine", "marker", head, placement="lastvertex", placements="LastVertex", rotate=1)


def marker(
    shape: str,
    size: float,
    /,
    colour: str = "#000000",
    stroke: float = 0.2,
    fixed: dict[str, object] | None = None,
    **expressions: str,
) -> str:
    """``fixed`` options serve where ``expressions`` have no feature to read, as in a legend."""
    return _layer(
        "SimpleMarker",
        expressions,
        name=shape,
        size=size,
        color=_rgba(colour),
        outline_width=stroke,
        outline_color="0,0,0,255",
        **(fixed or {}),
    )


def labels(
    expression: str,
    size: float,
    *,
    colour: str = "#141414",
    bold: bool = True,
    priority: int = 5,
    defined: dict[str, str] | None = None,
    **placement: object,
) -> str:
    """``size`` is in points. Text comes from fields, so a user's name is never read as an expression."""
    halo = _tag(
        "text-buffer",
        bufferDraw=1,
        bufferSize=size / 11,
        bufferSizeUnits="MM",
        bufferColor="255,255,255,255",
        bufferOpacity=0.85,
    )
    weight = {"fontWeight": 75, "namedStyle": "Bold"} if bold else {"fontWeight": 50}
    text = _tag(
        "text-style",
        halo,
        fieldName=expression,
        isExpression=1,
        fontSize=size,
        fontSizeUnit="Point",
        textColor=_rgba(colour),
        textOpacity=1,
        **weight,
    )
    settings = [
        text,
        _tag("placement", priority=priority, **placement),
        _tag("rendering", drawLabels=1, obstacle=int(placement.get("placement") == 0), obstacleFactor=2),
        _defined("dd_properties", defined),
    ]
    return _tag("labeling", _tag("settings", *settings), type="simple")


def line_3d(colour: str, pixels: float) -> str:
    """At the heights of its own vertices."""
    data = {"alt-clamping": "absolute", "alt-binding": "vertex", "simple-lines": 1, "width": pixels}
    return _tag("symbol", _tag("data", **data), _material(colour, colour), type="line", material_type="simpleline")


def slab_3d(colour: str, thickness: str) -> str:
    """An outline laid on the terrain and raised by the expression ``thickness``, in the map's units."""
    data = {"alt-clamping": "terrain", "alt-binding": "vertex", "extrusion-height": 1, "rendered-facade": 3}
    data.update({"culling-mode": "no-culling", "add-back-faces": 1})
    edges = _tag("edges", enabled=1, color="0,0,0,255", width=1)
    shade = "#" + "".join(f"{int(colour[at : at + 2], 16) // 2:02X}" for at in (1, 3, 5))
    parts = _material(shade, colour), _defined("data-defined-properties", {"extrusionHeight": thickness}), edges
    return _tag("symbol", _tag("data", **data), *parts, type="polygon", material_type="phong")


def _material(ambient: str, diffuse: str) -> str:
    return _tag("material", ambient=_rgba(ambient), diffuse=_rgba(diffuse), specular="0,0,0,255", shininess=0)


def in_3d(rules: Sequence[tuple[str, str, str]]) -> str:
    """For the 3D view: each a filter, its text and its symbol. A QGIS that has no 3D passes over it."""
    items = [
        _tag("rule", symbol, filter=test, description=label, key=f"solid{n}")
        for n, (test, label, symbol) in enumerate(rules)
    ]
    tiling = _tag("vector-layer-3d-tiling", **{"zoom-levels-count": 1})
    return _tag("renderer-3d", tiling, _tag("rules", *items, key="root"), type="rulebased")


def style(
    kind: str, rules: Sequence[Rule], labelling: str = "", unticked: int = 0, solid: str = "", last_on_top: str = ""
) -> str:
    """``kind`` is marker, line or fill. The last ``unticked`` rules start switched off.

    ``solid`` is from ``in_3d``. Features are drawn in the order of the expression ``last_on_top``.
    """
    items = [
        _tag("rule", filter=test, label=label, symbol=n, key=f"rule{n}", checkstate=int(n < len(rules) - unticked))
        for n, (test, label, _) in enumerate(rules)
    ]
    symbols = [_tag("symbol", *layers, name=n, type=kind, alpha=1) for n, (*_, layers) in enumerate(rules)]
    order = _tag("orderby", _tag("orderByClause", escape(last_on_top), asc=1)) if last_on_top else ""
    parts = _tag("rules", *items, key="root"), _tag("symbols", *symbols), order
    renderer = _tag("renderer-v2", *parts, type="RuleRenderer", enableorderby=int(bool(order)))
    return "<!DOCTYPE qgis>" + _tag(
        "qgis",
        renderer,
        labelling,
        solid,
        version="3.22.0",
        styleCategories="Symbology|Labeling" + ("|Symbology3D" if solid else ""),
        labelsEnabled=int(bool(labelling)),
    )
