"""`--config KEY=VALUE...`, as Snakemake spells it."""

import json
from collections.abc import Iterable
from typing import Any

import click

_TEXTS = ("input", "outdir", "reference", "regions", "maf_genomes", "model", "homologs")


class ConfigCommand(click.Command):
    """Takes many values after one --config, which click cannot."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spelled_out: list[str] = []
        for word in args:
            if spelled_out[-2:-1] == ["--config"] and "=" in word and not word.startswith("-"):
                spelled_out.append("--config")
            spelled_out.append(word)
        return super().parse_args(ctx, spelled_out)


def parse_settings(words: Iterable[str]) -> dict[str, Any]:
    config: dict[str, Any] = {}
    for word in words:
        key, equals, text = word.partition("=")
        if not equals:
            raise click.BadParameter(f"{word!r}: expected KEY=VALUE", param_hint="--config")
        try:
            if key == "input" and text.startswith("["):
                config[key] = json.loads(text.replace("'", '"'))
            else:
                config[key] = text if key in _TEXTS else json.loads(text.lower())
        except ValueError:
            config[key] = text
    return config


def _parse(_: click.Context, __: click.Parameter, words: tuple[str, ...]) -> dict[str, Any]:
    if path := next((word for word in words if word.startswith(("input=", "outdir="))), None):
        raise click.BadParameter(f"{path!r}: expected KEY=VALUE, with paths as PATH and -o")
    return parse_settings(words)


config_option = click.option(
    "--config",
    multiple=True,
    metavar="KEY=VALUE...",
    callback=_parse,
    help="Settings, such as strategy=candidates.",
)
