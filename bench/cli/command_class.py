"""How each command shows its help and takes its options, where Typer's way will not do."""

from contextlib import suppress
from typing import Any

import typer
import typer.core


class Command(typer.core.TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Under their headings. Typer shows those only with Rich, which is slow to import."""
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, typer.core.TyperArgument):
                sections["Arguments"].append((parameter.metavar or "", parameter.help or ""))
            elif record := parameter.get_help_record(ctx):
                heading = getattr(parameter, "rich_help_panel", None) or "Options"
                sections.setdefault(heading, []).append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Refuses an option that is given twice with different values. Typer keeps the last."""
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for repeated in {each for each in given if given.count(each) > 1 and not each.multiple}:
            if len(self._values_of(repeated.name or "", ctx, args)) > 1:
                names = "/".join([*repeated.opts, *repeated.secondary_opts])
                ctx.fail(f"{names} is given more than once, and takes only one value")
        return super().parse_args(ctx, args)

    def _values_of(self, name: str, ctx: Any, args: list[str]) -> set[Any]:
        """The parser keeps the last one, so it is shown ever more of the line."""
        values = set()
        for end in range(1, len(args) + 1):
            with suppress(typer.TyperException):  # cut off before an option's value
                parsed, _, _ = self.make_parser(ctx).parse_args(args[:end])
                values.add(parsed.get(name))
        return values - {None}
