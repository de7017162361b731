"""Nothing in public_api.txt may disappear or change; additions are free.

`python -m tests.test_public_api` adds what is new to the snapshot.
"""

import ast
import dataclasses
import inspect
from pathlib import Path
from types import GenericAlias

import click
from pydantic import BaseModel

import dnacodec
from dnacodec import plugins
from dnacodec.channels.spec import ChannelSpec, Errors, ReplaySource
from dnacodec.cli.main import cli
from dnacodec.experiments.axes import Range
from dnacodec.experiments.config import Config, Decode, Point, Pool
from dnacodec.experiments.samples import Sample
from tests import public_codes

SNAPSHOT = Path(__file__).with_name("public_api.txt")
WORKFLOW_JOBS = ("dnacodec stage", "dnacodec sweep")
RESULTS = ("PoolSummary", "Recovery")
"""Callers read these and never build them, so they may gain fields."""
MODELS = {
    "config": Config,
    "config pool": Pool,
    "config decode": Decode,
    "config sweep": Point,
    "config range": Range,
    "sample sheet": Sample,
    "channel": ChannelSpec,
    "channel stage": Errors,
    "channel replay": ReplaySource,
}


def requires(names):
    """One line for all, so that a new required name counts as a change."""
    return f"requires {', '.join(sorted(names)) or 'nothing'}"


def written(default):
    """So that settings may gain fields, and a function's address does not count."""
    if inspect.isfunction(default):
        return default.__name__
    if type(default).__name__ in public_codes.MEMBERS and default == type(default)():
        return f"{type(default).__name__}()"
    return repr(default)


def function_facts(function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    yield requires(
        each.name for each in parameters if each.default is each.empty and each.kind is not each.VAR_KEYWORD
    )
    for place, each in enumerate(parameters, 1):
        default = "" if each.default is each.empty else f" = {written(each.default)}"
        yield each.name + default + ("" if each.kind is each.KEYWORD_ONLY else f" (argument {place})")


def python_facts(name):
    member = getattr(dnacodec, name)
    if name in RESULTS:
        return [f".{field.name}" for field in dataclasses.fields(member)]
    if isinstance(member, type) and issubclass(member, Exception):
        return [f"derives from {base.__name__}" for base in member.__mro__[1:-2]] + [
            f"exits {member.exit_code}"
        ]
    return function_facts(member)


def attributes(kind):
    """What an instance has: the members and fields of its class, and what its methods assign."""
    nodes = ast.walk(ast.parse(inspect.getsource(kind)))
    assigned = {
        node.attr for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
    }
    annotated = {name for base in kind.__mro__ for name in inspect.get_annotations(base)}
    return {*dir(kind), *annotated, *assigned}


def library_subjects(subject, member):
    """The facts of a function, or those of a class and of its public methods."""
    if isinstance(member, GenericAlias):
        return {subject: ["is a type"]}
    if not inspect.isclass(member):
        return {subject: function_facts(member)}
    names = (public_codes.MEMBERS | public_codes.PLUGIN_MEMBERS)[member.__name__].split()
    present = attributes(member)
    subjects = {subject: ["is a class", *(function_facts(member) if "()" in names else ())]}
    if abstract := getattr(member, "__abstractmethods__", None):
        subjects[f"a subclass of {subject}"] = [requires(abstract)]
    for name in names[1:] if "()" in names else names:
        if inspect.isfunction(method := getattr(member, name, None)) or inspect.ismethod(method):
            subjects[f"{subject}.{name}"] = function_facts(method)
        elif name in present:
            subjects[subject].append(f".{name}")
            if inspect.isabstract(member) and isinstance(method, int):  # A default that plug-ins inherit.
                subjects[subject].append(f".{name} = {method!r}")
    return subjects


def library():
    """A name with two homes has its facts under the shorter, and is the same object under the other."""
    subjects, homes = {}, {}
    for path in [
        *public_codes.exported(),
        *public_codes.SHOWN,
        *(f"dnacodec.plugins.{name}" for name in plugins.__all__),
    ]:
        member = public_codes.resolve(path)
        home = homes.setdefault(member, path)
        subjects |= library_subjects(path, member) if home == path else {path: [f"is {home}"]}
    for source, path in public_codes.RESULTS.items():
        subjects |= library_subjects(source, public_codes.resolve(path))
    return subjects


def command_facts(command):
    parameters = [each.to_info_dict() for each in command.params if not getattr(each, "hidden", False)]
    arguments = [each for each in parameters if each["param_type_name"] == "argument"]
    yield requires(max(each["opts"], key=len) for each in parameters if each["required"])
    for place, each in enumerate(arguments, 1):
        yield f"{each['name']}{'...' * (each['nargs'] < 0)} = {each['default']!r} (argument {place})"
    for each in parameters:
        if each not in arguments:
            for flag in each["opts"] + each["secondary_opts"]:
                yield f"{flag}{' (repeatable)' * each['multiple']} = {each['default']!r}"


def commands(command, path="dnacodec"):
    if path not in WORKFLOW_JOBS and not command.hidden:
        yield path, command
        if isinstance(command, click.Group):
            context = click.Context(command)
            for name in command.list_commands(context):
                yield from commands(command.get_command(context, name), f"{path} {name}")


def model_facts(model):
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    yield requires(name for name, field in fields.items() if field.is_required())
    for name, field in fields.items():
        if not field.is_required():
            default = field.get_default(call_default_factory=True)
            if isinstance(default, BaseModel):
                default = default.model_dump(exclude_unset=True)
            yield f"{name} = {default!r}"


def public_api():
    subjects = {f"dnacodec.{name}": python_facts(name) for name in dnacodec.__all__}
    subjects |= library()
    subjects |= {path: command_facts(command) for path, command in commands(cli)}
    subjects |= {name: model_facts(model) for name, model in MODELS.items()}
    return [f"{subject}: {fact}" for subject, facts in subjects.items() for fact in facts]


def still_holds(line, current):
    """A fact stays as it is, except that a required name may become optional."""
    name, _, place = line.partition(" (argument ")
    if place and any(
        each.startswith(f"{name} = ") and each.endswith(f" (argument {place}") for each in current
    ):
        return True
    subject, _, names = line.partition(": requires ")
    now = [each.partition(": requires ")[2] for each in current if each.startswith(f"{subject}: requires ")]
    return line in current or any({*each.split(", ")} <= {*names.split(", "), "nothing"} for each in now)


def test_a_required_name_may_become_optional_but_not_the_reverse():
    assert still_holds("f: requires a, b", ["f: requires a"])
    assert not still_holds("f: requires a", ["f: requires a, b"])
    assert still_holds("f: b (argument 2)", ["f: b = None (argument 2)"])
    assert not still_holds("f: b = 1 (argument 2)", ["f: b (argument 2)", "f: b = 2 (argument 2)"])
    assert not still_holds("f: requires a", ["g: requires a"])


def test_nothing_public_has_gone_or_changed():
    pinned, current = SNAPSHOT.read_text().splitlines(), public_api()
    assert pinned and [line for line in pinned if not still_holds(line, current)] == []


def test_only_an_optional_addition_keeps_a_signature():
    pinned = set(function_facts(lambda a, b=1, *, c=2: None))
    assert pinned < set(function_facts(lambda a, b=1, d=0, *, c=2, e=3: None))
    for broken in (
        lambda a, b=1: None,
        lambda a, b=0, *, c=2: None,
        lambda a, d=0, b=1, *, c=2: None,
        lambda a, *, b=1, c=2: None,
        lambda a, b=1, *, c=2, d: None,
    ):
        assert not pinned <= set(function_facts(broken))


if __name__ == "__main__":
    SNAPSHOT.write_text("\n".join(dict.fromkeys(SNAPSHOT.read_text().splitlines() + public_api())) + "\n")
