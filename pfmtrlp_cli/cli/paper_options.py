"""The options of `bench` and `report` that shape tables and plots for a paper."""

import re

import click

from pfmtrlp_cli.cli.options import PATH, FiniteRange, stacked
from pfmtrlp_cli.report.layout import MEAN_SHIFT, RUN_COLUMNS, SUMMARY_COLUMNS, option_name

# Far beyond any run, and small enough that the times are not lost in rounding beside it.
_MOST_SECONDS = 1e6


def _check_caption(ctx: click.Context, param: click.Parameter, caption: str | None) -> str | None:
    if "%" in re.sub(r"\\.", "", caption or ""):
        raise click.BadParameter("it is LaTeX, in which % starts a comment; write \\%")
    return caption


def _check_label(ctx: click.Context, param: click.Parameter, label: str) -> str:
    if not re.fullmatch(r"[\w:.-]+", label, re.ASCII):
        raise click.BadParameter("use only letters, digits and the signs : . _ -")
    return label


paper_options = stacked(
    click.option(
        "--tables", type=PATH, metavar="FOLDER", help="Save each table alone, for LaTeX's \\input."
    ),
    click.option(
        "--caption",
        metavar="LATEX",
        callback=_check_caption,
        help="With --tables, how each caption starts.",
    ),
    click.option(
        "--label",
        default="tab",
        metavar="PREFIX",
        callback=_check_label,
        help="With --tables, the labels are PREFIX:NAME.  [default: tab]",
    ),
    click.option(
        "--column",
        "columns",
        type=click.Choice(
            [option_name(name) for name in (*RUN_COLUMNS, *SUMMARY_COLUMNS)], case_sensitive=False
        ),
        multiple=True,
        metavar="NAME",
        help="Show only these columns, such as iter, cpu, solved or mean-cpu.",
    ),
    click.option(
        "--mean-shift",
        type=FiniteRange(0, _MOST_SECONDS),
        default=MEAN_SHIFT,
        metavar="S",
        help=f"The shift of the geometric mean, in seconds.  [default: {MEAN_SHIFT}]",
    ),
    click.option(
        "--failure-cost",
        type=FiniteRange(0, _MOST_SECONDS, min_open=True),
        metavar="S",
        help="The seconds that a failure counts as.  [default: the time limit, or an hour]",
    ),
    click.option("--figures", type=PATH, metavar="FOLDER", help="Save each plot alone."),
    click.option(
        "--figure-format",
        type=click.Choice(["pdf", "png", "svg"], case_sensitive=False),
        help="With --figures.  [default: pdf]",
    ),
)
