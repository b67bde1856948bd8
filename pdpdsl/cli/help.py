"""The `--help` pages. Typer's own show Python types, such as `<float>` and `<list[Path]>`."""

import shutil
import textwrap
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup

WIDEST_PAGE, NARROWEST_PAGE = 100, 60
WIDEST_TERM = 24  # a longer one gets a line of its own

Row = tuple[str, str]  # a term such as `--seed N`, and its description


def choices(options: type[StrEnum]) -> str:
    """What stands for a flag's value, where that is one of a few words."""
    return "|".join(options)


# Contexts and parameters are `Any`, since their classes come from click or from Typer, by Typer's version.
class PlainCommand(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [
            *(_term(param, 1) for param in self.params if _is_argument(param) or param.required),
            "[OPTIONS]",
        ]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _print_page(self, ctx, {})


class PlainGroup(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        summaries = [(name, _paragraphs(command.help)[0]) for name, command in self.commands.items()]
        _print_page(self, ctx, {"Commands": summaries})


def _print_page(command: TyperCommand | TyperGroup, ctx: Any, sections: dict[str, list[Row]]) -> None:
    """Printed at once, as Typer expects of a help page when no command is given."""
    width = max(NARROWEST_PAGE, min(shutil.get_terminal_size().columns, WIDEST_PAGE))
    params: Sequence[Any] = command.get_params(ctx)
    for param in params:
        title = "Arguments" if _is_argument(param) else getattr(param, "rich_help_panel", None) or "Options"
        sections.setdefault(title, []).append((_term(param), _description(param)))
    parts = [" ".join(["Usage:", ctx.command_path, *command.collect_usage_pieces(ctx)])]
    parts += (textwrap.fill(paragraph, width) for paragraph in _paragraphs(command.help))
    longest = max(len(term) for rows in sections.values() for term, _ in rows if len(term) <= WIDEST_TERM)
    parts += ("\n".join([f"{title}:", *_lines(rows, longest, width)]) for title, rows in sections.items())
    print("\n\n".join([*parts, *([command.epilog] if command.epilog else [])]), end="")


def _lines(rows: Sequence[Row], term_width: int, width: int) -> Iterator[str]:
    margin = term_width + 4
    for term, description in rows:
        lines = textwrap.wrap(description, width - margin, break_on_hyphens=False)
        yield f"  {term}" if len(term) > term_width else f"  {term}".ljust(margin) + lines.pop(0)
        yield from (" " * margin + line for line in lines)


def _paragraphs(text: str | None) -> list[str]:
    return [" ".join(paragraph.split()) for paragraph in (text or "").split("\n\n")]


def _is_argument(param: Any) -> bool:
    return isinstance(param, TyperArgument)


def _term(param: Any, most_names: int = 2) -> str:
    if _is_argument(param):
        return str(param.metavar)
    names = ", ".join(sorted(param.opts, key=len)[:most_names])
    return names if param.is_flag else f"{names} {param.metavar}"


def _description(param: Any) -> str:
    default = param.show_default if isinstance(param.show_default, str) else param.default
    has_default = default is not None and not isinstance(default, bool) and not param.required
    return f"{param.help} Default: {default}." if has_default else str(param.help)
