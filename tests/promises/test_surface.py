"""What programs and scripts may rely on. surface.txt may gain lines, and never lose one."""

import inspect
from pathlib import Path

import click

import crossprom
from crossprom.catalog.instruments import built_in_ids, load_instrument
from crossprom.cli import main
from crossprom_scoring.lowering import formulas

PROMISED = set((Path(__file__).parent / "surface.txt").read_text(encoding="utf-8").splitlines())


def command_lines(name, command):
    yield name
    for position, param in enumerate(command.params):
        kind = (
            "flag" if getattr(param, "is_flag", False) else "values" if param.multiple else "value"
        )
        kind += ", required" if param.required else ""
        spellings = param.opts if isinstance(param, click.Option) else [f"argument {position + 1}"]
        yield from (f"{name} {spelling}: {kind}" for spelling in spellings)
        for choice in getattr(param.type, "choices", ()):
            yield f"{name} {spellings[-1]} {choice}"
    for word, inner in getattr(command, "commands", {}).items():
        yield from command_lines(f"{name} {word}", inner)


def python_lines(name, thing):
    yield name
    if inspect.isclass(thing):
        for member, value in vars(thing).items():
            if not member.startswith("_"):
                yield from python_lines(f"{name}.{member}", value)
    if callable(thing):
        for position, param in enumerate(inspect.signature(thing).parameters.values()):
            place = "by name" if param.kind is param.KEYWORD_ONLY else f"argument {position + 1}"
            default = "" if param.default is param.empty else f" = {param.default!r}"
            yield f"{name}({param.name}{default}): {place}"


def instrument_lines(instrument):
    kinds = {
        "items": instrument.items,
        "scores": formulas(instrument),
        "rules": instrument.rules,
        "codings": instrument.codings,
    }
    return (f"{instrument.id} {kind}: {' '.join(names)}" for kind, names in kinds.items() if names)


def surface():
    lines = set(command_lines("crossprom", main))
    for name in crossprom.__all__:
        lines.update(python_lines(f"crossprom.{name}", getattr(crossprom, name)))
    for name in built_in_ids():
        lines.update(instrument_lines(load_instrument(name)))
    return lines


def test_every_promise_is_kept():
    assert sorted(PROMISED - surface()) == []


def test_nothing_becomes_public_by_accident():
    assert sorted(surface() - PROMISED) == []
