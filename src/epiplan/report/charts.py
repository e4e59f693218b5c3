"""The few kinds of chart that the sections are made of.

They are plain Vega-Lite dictionaries, since importing Altair and validating its schema takes
longer than most plans do. Users' text is data, or else passes through `literal`.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from epiplan.report import theme
from epiplan.report.page import Chart

Spec: TypeAlias = dict[str, Any]
_HEIGHT, _ROW = 280, 38
STRETCHES = {"stretches": True}  # grows taller when it is the page's main picture
_DASHES = ([1, 0], [6, 4])
_MISTAKEN = re.compile(
    r"if|constructor|to(Locale)?String|valueOf|hasOwnProperty|isPrototypeOf|propertyIsEnumerable"
    r"|__\w+__"
)


def literal(text: str) -> str:
    """Text for a title or a scale: on one line, and not a word that Vega would take for a name."""
    text = re.sub(r"[\0-\x1f\u2028\u2029]+", " ", text)
    return f"{text} " if _MISTAKEN.fullmatch(text) else text


@dataclass(frozen=True)
class Axis:
    """`title` names the unit. `format` is a d3 format, such as ".0%", for exact figures."""

    title: str
    format: str = ",.3~r"
    log: bool = False
    domain: tuple[float, float] | None = None
    zero: bool = True

    def field(self, name: str) -> Spec:
        """Vega-Lite pastes a field's title into expressions, and escapes only its quotes."""
        title = literal(self.title).replace("\\", "\\u005c")
        return {"field": name, "type": "quantitative", "title": title}

    def tooltip(self, field: str) -> Spec:
        return {**self.field(field), "format": self.format}

    def channel(self, field: str) -> Spec:
        scale: Spec = {"type": "log", "nice": False} if self.log else {"zero": self.zero}
        if self.domain:
            scale |= {"domain": [float(end) for end in self.domain], "nice": False}
        # Ticks are round numbers, and read best without trailing zeros.
        ticks = "format(datum.value, abs(datum.value) >= 1e4 ? '~s' : ',.6~r')"
        if self.format.endswith("%"):
            ticks = "format(datum.value, '.4~%')"
        axis: Spec = {"labelExpr": f"replace({ticks}, 'G', 'bn')", "tickCount": 5}
        if self.log:  # only 1, 3, 10, 30...
            major = "test(/^[13]/, format(datum.value, '.0e'))"
            axis["labelExpr"] = f"{major} ? {axis['labelExpr']} : ''"
            axis["gridOpacity"] = {"condition": {"test": major, "value": 1}, "value": 0}
        return {**self.field(field), "scale": scale, "axis": {**axis, "title": literal(self.title)}}


class _Calendar(Axis):
    """Dates, as `on_calendar` gives them. They read the same in every time zone."""

    def field(self, name: str) -> Spec:
        return {"field": name, "type": "temporal", "title": self.title}

    def tooltip(self, field: str) -> Spec:
        return {**self.field(field), "timeUnit": "utcyearmonthdate", "format": self.format}

    def channel(self, field: str) -> Spec:
        day = "[utcFormat(datum.value, '%-d %b'), utcFormat(datum.value, '%Y')]"
        label = f"utchours(datum.value) ? '' : {day}"  # a span of a few days has ticks between them
        axis = {"title": None, "tickCount": 6, "labelExpr": label}
        return {**self.field(field), "scale": {"type": "utc"}, "axis": axis}


CALENDAR = _Calendar("Date", "%-d %b %Y")
DAYS = Axis("Days from the start", "d")
ACTIVITY = Axis("Activity (% of normal)", ".0%", domain=(0, 1))


def on_calendar(dates: Iterable[date]) -> list[int]:
    """Milliseconds since 1970."""
    return [(day - date(1970, 1, 1)).days * 86_400_000 for day in dates]


@dataclass(frozen=True, eq=False)
class Line:
    """`low` and `high` draw a band. With `dots` the values are points, such as observations."""

    label: str
    x: ArrayLike
    y: ArrayLike
    low: ArrayLike | None = None
    high: ArrayLike | None = None
    dashed: bool = False
    dots: bool = False


def numbers(values: ArrayLike, digits: int = 6) -> list[Any]:
    """Nested lists of short JSON numbers, with None for what is not finite."""
    array = np.asarray(values, dtype=np.float64)
    finite = np.isfinite(array)
    safe = np.where(finite & (np.abs(array) > 1e-290), array, 0.0)
    places = digits - 1 - np.floor(np.log10(np.where(safe == 0, 1.0, np.abs(safe))))
    scale = 10.0 ** np.maximum(places, 0)
    return list(np.where(finite, np.round(safe * scale) / scale, np.array(None)).tolist())


def inline(**columns: Any) -> Spec:
    """A chart's data, from columns of text or of numbers."""
    lists = [
        [str(text) for text in column]
        if isinstance(next(iter(column), 0), str)
        else numbers(column)
        for column in columns.values()
    ]
    return {"values": [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]}


def shading(field: str, axis: Axis, colours: Sequence[str]) -> Spec:
    """A colour channel that spreads `colours` evenly over the axis."""
    scale: Spec = {"range": list(colours), "interpolate": "rgb", "clamp": True}
    scale |= {"type": "log" if axis.log else "linear"}
    if axis.domain:
        scale["domain"] = [float(end) for end in axis.domain]
    legend = {"labelExpr": axis.channel(field)["axis"]["labelExpr"], "tickCount": 4}
    legend |= {"gradientLength": 260, "gradientThickness": 10, "title": literal(axis.title)}
    return {**axis.field(field), "scale": scale, "legend": legend}


def lines(
    name: str,
    title: str,
    series: Sequence[Line],
    x: Axis,
    y: Axis,
    *,
    levels: Mapping[str, float] | None = None,
    step: bool = False,
    caption: str = "",
) -> Chart:
    """Lines, in the palette's order. `levels` are labelled horizontal rules, such as a capacity."""
    labels = list(dict.fromkeys(literal(line.label) for line in series))
    legend = {"title": None, "symbolType": "stroke", "symbolStrokeWidth": 3, "symbolOpacity": 1}
    if all(line.dots for line in series):
        legend = {"title": None, "symbolOpacity": 1}
    if sum(len(label) + 5 for label in labels) > 55:  # more than a half-width chart holds in a row
        legend["columns"] = 2
    colour = {"field": "label", "type": "nominal", "scale": {"domain": labels}}
    encoding = {
        "x": x.channel("x"),
        "y": y.channel("y"),
        "color": {**colour, "legend": legend if len(labels) > 1 else None},
    }
    encoding["x"]["scale"]["nice"], encoding["x"]["axis"]["grid"] = False, False
    tooltip = [{"field": "label", "title": "Series"}, x.tooltip("x"), y.tooltip("y")]
    curve = {"interpolate": "step-after" if step else "linear", "clip": bool(x.domain or y.domain)}
    layers = [layer for line in series for layer in _line(line, encoding, tooltip, curve, y)]
    for label, level in (levels or {}).items():
        layers += _level(label, level, y)
    return Chart(name, title, {"height": _HEIGHT, "layer": layers, "usermeta": STRETCHES}, caption)


def _line(line: Line, encoding: Spec, tooltip: list[Spec], curve: Spec, y: Axis) -> list[Spec]:
    def drawn(values: ArrayLike) -> ArrayLike:
        array = np.asarray(values, dtype=np.float64)
        # A log scale has no 0: that leaves by the lower edge if there is one, or is a gap.
        below = y.domain[0] / 10 if y.domain else np.nan
        return np.where(array <= 0, below, array) if y.log else array

    label = [literal(line.label)] * np.size(line.x)
    layers: list[Spec] = []
    if line.low is not None and line.high is not None:
        band = inline(label=label, x=line.x, y=drawn(line.low), high=drawn(line.high))
        mark = {"type": "area", "opacity": 0.18, **curve}
        layers.append(
            {"data": band, "mark": mark, "encoding": {**encoding, "y2": {"field": "high"}}}
        )
    # Unseen points along a line give it something to hover over.
    dots = {
        "type": "circle",
        "size": 30 if line.dots and len(label) > 1 else 140,
        "opacity": 0.8 * line.dots,
    }
    marks = [
        {"mark": {**dots, "clip": curve["clip"]}, "encoding": {**encoding, "tooltip": tooltip}}
    ]
    if not line.dots:
        stroke = {"type": "line", "strokeWidth": 2.2, "strokeDash": _DASHES[line.dashed], **curve}
        marks.insert(0, {"mark": stroke, "encoding": encoding})
    return [*layers, {"data": inline(label=label, x=line.x, y=drawn(line.y)), "layer": marks}]


def _level(label: str, level: float, axis: Axis) -> list[Spec]:
    data, y = inline(label=[label], y=[level]), axis.channel("y")
    text = {"type": "text", "x": "width", "align": "right", "dy": -8, "color": theme.MUTED}
    rule = {"type": "rule", "strokeDash": [4, 4], "color": theme.MUTED}
    return [
        {"data": data, "mark": rule, "encoding": {"y": y}},
        {"data": data, "mark": text, "encoding": {"y": y, "text": {"field": "label"}}},
    ]


def with_marker(chart: Chart, xs: Sequence[float], ys: Sequence[float], start: int) -> Chart:
    """A chart of lines, with a dot that follows the page's slider."""
    marker = {
        "data": inline(stop=range(len(xs)), x=xs, y=ys),
        "transform": [{"filter": "datum.stop == frame"}],
        "mark": {"type": "circle", "size": 150, "opacity": 1, "color": theme.PLAN},
        "encoding": {key: {"field": key, "type": "quantitative"} for key in "xy"},
    }
    params, layers = [{"name": "frame", "value": start}], [*chart.spec["layer"], marker]
    return replace(chart, spec={**chart.spec, "params": params, "layer": layers, "height": 190})


def bars(
    name: str,
    title: str,
    labels: Sequence[str],
    values: ArrayLike,
    axis: Axis,
    *,
    highlight: Sequence[str] | None = None,
    low: ArrayLike | None = None,
    high: ArrayLike | None = None,
    caption: str = "",
) -> Chart:
    """Horizontal bars, grey unless in `highlight`, with whiskers from `low` to `high`."""
    colours = [theme.PLAN if highlight is None or k in highlight else theme.OTHER for k in labels]
    ends = {} if low is None or high is None else {"low": low, "high": high}
    data = inline(row=range(len(labels)), label=labels, value=values, colour=colours, **ends)
    spec = bar_rows(axis, {"field": "colour", "type": "nominal", "scale": None})
    if ends:
        whisker = {"x": axis.channel("low"), "x2": {"field": "high"}}
        spec["layer"].append({"mark": {"type": "rule", "yOffset": 8}, "encoding": whisker})
    return Chart(name, title, {**spec, "data": data, "height": _ROW * len(labels)}, caption)


def bar_rows(axis: Axis, colour: Spec) -> Spec:
    """Bars of `row`, `label` and `value`. Labels go above them, where a phone has room."""
    bar = {"type": "bar", "height": 12, "yOffset": 8, "cornerRadiusEnd": 2}
    track = {"type": "rule", "x": 0, "x2": "width", "yOffset": 8}
    label = {"type": "text", "x": 0, "align": "left", "dy": -7, "limit": {"expr": "width - 70"}}
    value = {"type": "text", "x": "width", "align": "right", "dy": -7, "fontWeight": "bold"}
    tooltip = [{"field": "label", "title": "Name"}, axis.tooltip("value")]
    x = axis.channel("value")
    x["axis"]["grid"] = False
    return {
        "encoding": {"y": {"field": "row", "type": "ordinal", "axis": None}, "tooltip": tooltip},
        "layer": [
            {"mark": {**track, "strokeWidth": 12, "color": theme.WASH}},
            {"mark": bar, "encoding": {"x": {**x, "stack": None}, "color": colour}},
            {"mark": label, "encoding": {"text": {"field": "label"}}},
            {"mark": value, "encoding": {"text": axis.tooltip("value")}},
        ],
    }


def scatter(
    name: str,
    title: str,
    labels: Sequence[str],
    xs: ArrayLike,
    ys: ArrayLike,
    x: Axis,
    y: Axis,
    *,
    activity: ArrayLike | None = None,
    diagonal: bool = False,
    caption: str = "",
) -> Chart:
    """Labelled points, in the map's colours if they have an `activity`. `diagonal` draws y = x."""
    across, up = np.asarray(xs, dtype=np.float64), np.asarray(ys, dtype=np.float64)
    shown = np.isfinite(across + up) & ((across > 0) | (not x.log)) & ((up > 0) | (not y.log))
    columns = {"label": np.array(labels, dtype=object), "x": across, "y": up}
    encoding: Spec = {"x": x.channel("x"), "y": y.channel("y")}
    for channel in encoding.values():
        if channel["scale"].get("type") == "log":
            channel["scale"]["padding"] = 10
    tooltip = [{"field": "label", "title": "Name"}, x.tooltip("x"), y.tooltip("y")]
    mark: Spec = {"type": "circle", "size": 55 if shown.sum() < 400 else 22, "color": theme.PLAN}
    mark |= {"opacity": 0.9, "stroke": theme.MUTED, "strokeWidth": 0.4}
    points: Spec = {"mark": mark, "encoding": {"tooltip": tooltip}}
    if activity is not None:
        columns["activity"] = np.asarray(activity)
        points["encoding"]["color"] = shading("activity", ACTIVITY, theme.ACTIVITY)
        tooltip.append(ACTIVITY.tooltip("activity"))
    layers = [{**points, "data": inline(**{key: one[shown] for key, one in columns.items()})}]
    if diagonal and shown.any():
        both = np.stack([across[shown], up[shown]])
        ends = sorted([both.min(axis=1).max(), both.max(axis=1).min()])
        rule = {"type": "line", "color": theme.INK, "strokeDash": [4, 4], "strokeWidth": 1}
        layers.append({"data": inline(x=ends, y=ends), "mark": rule})
    return Chart(name, title, {"height": 320, "encoding": encoding, "layer": layers}, caption)
