"""How every command explains itself: plain placeholders, examples, and errors in its own words."""

import inspect
from typing import Any

import typer
from typer.core import TyperCommand

from epiplan.errors import plain_wanted

# By command, what follows its name in each example.
EXAMPLES = {
    "demo": ["", "network --out network-demo"],
    "example": ["nyc", "england --out england"],
    "init": ["--areas areas.csv --flows flows.csv --cases cases.csv", "--out other.toml"],
    "schema": ["> epiplan.schema.json", "venues"],
    "check": ["scenario.toml"],
    "estimate": ["scenario.toml --out rt", "scenario.toml --backtest --out rt"],
    "plan": [
        "scenario.toml --out results",
        "scenario.toml --set goal.budget=0.2 --out budget",
        "--areas areas.csv --flows flows.csv --set disease.r0=2.4 --out results",
    ],
    "verify": ["results"],
    "simulate": ["scenario.toml --plan results/plan.csv --out epidemic"],
    "calibrate": ["scenario.toml --out fit"],
    "compare": ["results budget --out comparison"],
    "serve": ["scenario.toml"],
    "uncertainty": ['scenario.toml --set "uncertainty.r0=[2.0,2.8]" --out draws'],
    "sweep": ["scenario.toml --vary goal.r=0.8,0.9 --vary disease.r0=2..3/5 --out sweep"],
    "frontier": ["scenario.toml --out frontier", "scenario.toml --r 0.8 --r 1 --out frontier"],
    "impact": ["--table table.csv --shock shock.csv --out impact"],
}


class PlainCommand(TyperCommand):
    """Typer's own placeholders name Python's types, and differ between its releases."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [one for one in self.params if one.param_type_name == "argument"]
        names = (
            _placeholder(one) if one.required else f"[{_placeholder(one)}]" for one in arguments
        )
        return [*names, "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for kind in ("argument", "option"):
            rows = [_row(one) for one in self.get_params(ctx) if one.param_type_name == kind]
            if rows:
                with formatter.section(f"{kind.capitalize()}s"):
                    formatter.write_dl(rows)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Examples"):
            for words in EXAMPLES.get(self.name or "", ()):
                formatter.write(f"  {ctx.command_path} {words}".rstrip() + "\n")

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except typer.BadParameter as error:
            if error.message.startswith("Input should be "):
                error.message = f"give {plain_wanted(error.message)}."
            error.message = error.message.removeprefix("Value error, ")
            raise


def _placeholder(one: Any) -> str:
    return str(one.metavar or one.name.upper()).strip("[]")


def _row(one: Any) -> tuple[str, str]:
    words = [_placeholder(one)] * (not getattr(one, "is_flag", False))
    if one.param_type_name == "option":
        words.insert(0, " / ".join([*one.opts, *one.secondary_opts]))
    has_default = one.default and not one.required
    default = f" The default is {'yes' if one.default is True else one.default}."
    return " ".join(words), one.help + (default if has_default else " Required." * one.required)


def make_plain(app: typer.Typer) -> None:
    """For all its commands, whose summaries are then listed whole."""
    for command in app.registered_commands:
        command.cls = PlainCommand
        command.short_help = (inspect.getdoc(command.callback) or "").partition("\n")[0]
