"""`--config KEY=VALUE...`, as Snakemake spells it."""

import json
from typing import Any

import click


class ConfigCommand(click.Command):
    """Takes many values after one --config, which click cannot."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spelled_out: list[str] = []
        for word in args:
            if spelled_out[-2:-1] == ["--config"] and "=" in word and not word.startswith("-"):
                spelled_out.append("--config")
            spelled_out.append(word)
        return super().parse_args(ctx, spelled_out)


def _parse(_: click.Context, __: click.Parameter, words: tuple[str, ...]) -> dict[str, Any]:
    config = {}
    for word in words:
        key, equals, text = word.partition("=")
        if not equals or key in ("input", "outdir"):
            raise click.BadParameter(f"{word!r}: expected KEY=VALUE, with paths as PATH and -o")
        try:
            config[key] = text if key in ("reference", "regions") else json.loads(text.lower())
        except ValueError:
            config[key] = text
    return config


config_option = click.option(
    "--config",
    multiple=True,
    metavar="KEY=VALUE...",
    callback=_parse,
    help="Settings, such as strategy=candidates.",
)
