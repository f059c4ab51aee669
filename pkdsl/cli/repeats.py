"""A flag that takes one value, and is given several."""

from collections import Counter
from typing import Any

from typer.core import TyperCommand, TyperOption

from pkdsl.base.diagnostics import Diagnostic
from pkdsl.cli.streams import stderr_has_color, tell


class Command(TyperCommand):
    """The last value counts, so that an alias can be overruled, but the others are not dropped in silence."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, _, order = self.make_parser(ctx).parse_args(list(args))
        for flag, times in Counter(order).items():
            single = isinstance(flag, TyperOption) and not (flag.multiple or flag.is_flag)
            if single and times > 1 and not ctx.resilient_parsing:
                message = f"{flag.opts[0]} takes one value, and is given {times} times"
                hint = f"only the last counts: {values[flag.name or '']}"
                tell(Diagnostic("warning", message, hint=hint).render(stderr_has_color()))
        return super().parse_args(ctx, args)
