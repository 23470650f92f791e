"""A program written against a release keeps working: public names, arguments and fields stay.

`public_names.json` holds `describe` of each public name, as of the last release. At a release,
run this file as a script to write it anew.
"""

import dataclasses
import importlib
import inspect
import json
import re
import typing
from pathlib import Path

import pytest
from pydantic import BaseModel

RECORD = Path(__file__).with_name("public_names.json")
PACKAGES = ("forecasts", "solver")


def is_public(name):
    return not name.startswith("_") and name not in ("model_config", "model_post_init")


def public_names(package):
    module = importlib.import_module(package)
    return {f"{package}.{name}": getattr(module, name) for name in module.__all__}


def arguments(function):
    """In a signature's own notation. Only a plain default is shown, and any other is `Ellipsis`."""

    def written(parameter):
        default = parameter.default
        if default is not parameter.empty and not isinstance(default, int | float | str | None):
            default = ...
        return str(parameter.replace(annotation=parameter.empty, default=default))

    parameters = inspect.signature(function).parameters.values()
    return [f"{'keyword ' * (p.kind == p.KEYWORD_ONLY)}{written(p)}" for p in parameters]


def choices(annotation):
    """The values of a `Literal`, the classes of a union, or the config keys of its sources."""
    if hasattr(annotation, "__metadata__") and not typing.get_args(annotation.__origin__):
        return [annotation.__origin__.__name__]
    if typing.get_origin(annotation) is typing.Annotated:
        sources = typing.get_args(typing.get_args(annotation)[0])
        return [f"{s.model_fields['source'].default}.{k}" for s in sources for k in s.model_fields]
    return [getattr(each, "__name__", each) for each in typing.get_args(annotation)]


def describe(thing):
    """`calls` has the arguments of each callable, and `has` all else that a program may name."""
    if inspect.isfunction(thing):
        return {"calls": {"": arguments(thing)}, "has": []}
    if not inspect.isclass(thing):
        has = [thing] if isinstance(thing, str) else choices(thing) or list(thing)
        return {"calls": {}, "has": has}
    calls, has = {}, {base.__name__ for base in thing.__mro__[:-1] if base.__module__ == "builtins"}
    for base in reversed(thing.__mro__):
        if base.__module__.startswith(PACKAGES):
            members = {name: each for name, each in vars(base).items() if is_public(name)}
            has |= {*members, *filter(is_public, inspect.get_annotations(base))}
            calls |= {n: arguments(each) for n, each in members.items() if inspect.isfunction(each)}
    if dataclasses.is_dataclass(thing) or issubclass(thing, BaseModel | tuple):
        calls[""] = arguments(thing)
    elif inspect.isfunction(thing.__init__) and thing.__init__.__module__.startswith(PACKAGES):
        calls[""] = arguments(thing.__init__)
        has |= set(re.findall(r"self\.([a-z]\w*) =", inspect.getsource(thing.__init__)))
    return {"calls": calls, "has": sorted(has)}


def broken_arguments(old, new):
    """What stops a call that was written for `old` from meaning the same under `new`."""
    broken = []
    for place, argument in enumerate(old):
        bare = argument.removeprefix("keyword ")
        is_positional = bare == argument and not bare.startswith("**")
        places = new[place : place + 1] if is_positional else new
        names = [n if is_positional else n.removeprefix("keyword ") for n in places]
        if not any(bare in (name, name.partition("=")[0]) for name in names):
            broken.append(argument)
    needed = [n for n in new if "=" not in n and "*" not in n]
    return broken + [n for n in needed if n not in old and f"keyword {n}" not in old]


@pytest.mark.parametrize("package", PACKAGES)
def test_the_names_of_the_last_release_keep_their_arguments_and_fields(package):
    released, today = json.loads(RECORD.read_text(encoding="utf-8"))[package], public_names(package)
    assert released
    broken = [name for name in released if name not in today]
    for name in released.keys() & today.keys():
        old, new = released[name], describe(today[name])
        broken += [f"{name}: {each}" for each in old["has"] if each not in new["has"]]
        for call, before in old["calls"].items():
            faults = broken_arguments(before, new["calls"].get(call, []))
            broken += [f"{name}.{call}({fault})" for fault in faults]
    assert not broken


@pytest.mark.parametrize(
    ("new", "is_kept"),
    [
        (lambda a, b=1, *, c=2: None, True),
        (lambda a=0, b=1, c=2, d=3: None, True),
        (lambda a, b=1: None, False),
        (lambda a, b=5, *, c=2: None, False),
        (lambda a, b, *, c=2: None, False),
        (lambda a, d=0, b=1, *, c=2: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, b=1, *, c=2, d: None, False),
    ],
)
def test_only_a_change_that_keeps_old_calls_passes(new, is_kept):
    old = arguments(lambda a, b=1, *, c=2: None)
    assert (not broken_arguments(old, arguments(new))) == is_kept


if __name__ == "__main__":
    record = {p: {n: describe(thing) for n, thing in public_names(p).items()} for p in PACKAGES}
    one_name_a_line = re.sub(r'("(?:forecasts|solver)\.)', r"\n\1", json.dumps(record))
    RECORD.write_text(one_name_a_line.replace(" \n", "\n") + "\n", encoding="utf-8")
