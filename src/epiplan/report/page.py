"""The report: a page is sections, and a section is blocks. All text is plain, never markup."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeAlias

from epiplan.model.note import Note
from epiplan.report.words import capital

if TYPE_CHECKING:
    import pandas as pd

# One text, or one for each stop of the page's slider.
Text: TypeAlias = str | Sequence[str]


@dataclass(frozen=True)
class Figure:
    """A key figure: "61%", "of jobs kept", "38% if all close alike"."""

    value: Text
    label: str
    detail: Text = ""

    def as_line(self) -> str:
        """For the terminal."""
        beside = f" ({'; '.join(str(self.detail).splitlines())})" if self.detail else ""
        return f"{capital(self.label)}: {self.value}{beside}"


@dataclass(frozen=True)
class Figures:
    figures: Sequence[Figure]


@dataclass(frozen=True, eq=False)
class Chart:
    """A Vega-Lite view with its data inline. `name` is the stem of its picture's file.

    The page sets the width, and moves the view's parameter `frame` with its slider. Two charts
    in a row stand side by side, unless they are `wide`.
    """

    name: str
    title: str
    spec: Mapping[str, Any] = field(repr=False)
    caption: str = ""
    wide: bool = False


@dataclass(frozen=True, eq=False)
class PageTable:
    """Sorts by any column, and searches when it is long. The frame's columns are the headings.

    `formats` gives number formats by heading, such as ".1%" or ",.0f". The `shaded` columns are
    activities, and get a swatch in the map's colours.
    """

    frame: "pd.DataFrame"
    formats: Mapping[str, str] = field(default_factory=dict)
    title: str = ""
    shaded: Sequence[str] = ()
    search: bool = False  # even when it is short
    narrow: bool = False  # may stand beside a chart


def table_of(
    frame: "pd.DataFrame", columns: Mapping[str, tuple[str, str]], **more: Any
) -> PageTable:
    """The frame's columns that `columns` gives a heading and a format; text has the format ""."""
    shown = {key: columns[key] for key in frame if key in columns}
    headed = frame[list(shown)].set_axis([heading for heading, _ in shown.values()], axis=1)
    return PageTable(headed, dict(shown.values()), **more)


@dataclass(frozen=True)
class Notes:
    """A titled list of sentences. One without any is left out."""

    title: str
    items: Sequence[str]


Block: TypeAlias = str | Figures | Chart | PageTable | Notes  # a string is a paragraph


@dataclass(frozen=True)
class PageSection:
    """A block that is None is left out, as is a section without blocks."""

    title: str
    blocks: Sequence[Block | None]


@dataclass(frozen=True)
class Slider:
    """`away` is shown while the slider is not at its `start`."""

    label: str
    stops: Sequence[str]
    start: int = 0
    away: str = ""


@dataclass(frozen=True)
class Page:
    """The first screen has the headline, then `picture` beside the slider, figures and `aside`."""

    title: str
    headline: Text
    sections: Sequence[PageSection | None] = ()
    figures: Sequence[Figure] = ()
    picture: Chart | None = None
    aside: Chart | None = None
    slider: Slider | None = None
    generated: bool = False
    warnings: Sequence[str] = ()  # what must be read before the answer is used
    basis: str = ""  # the date of the data, and what was assumed

    def finished(self, notes: Sequence[str], title: str | None, generated: bool = False) -> "Page":
        """With the user's title, and the notes that belong on the first screen."""
        first = sorted(map(Note.of, notes), key=lambda note: note.level != "warning")
        shown = [note for note in first if note.is_prominent]
        return replace(self, title=title or self.title, generated=generated, warnings=shown)

    def charts(self) -> Iterator[Chart]:
        blocks = [block for section in self.sections if section for block in section.blocks]
        return (one for one in (self.picture, self.aside, *blocks) if isinstance(one, Chart))
