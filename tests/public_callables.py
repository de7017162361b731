"""Every public function, constructor and method, except the kernels that only other kernels call."""

import inspect

import dnacodec
from dnacodec import plugins
from tests import public_codes

_PUBLIC_MEMBERS = public_codes.MEMBERS | public_codes.PLUGIN_MEMBERS | {"PoolSettings": "()"}


def _of_class(kind):
    for name in _PUBLIC_MEMBERS.get(kind.__name__, "").split():
        member = kind if name == "()" else getattr(kind, name, None)
        if callable(member) and not name.startswith("__"):
            yield kind.__name__ + ("" if member is kind else f".{name}"), member


def public_callables():
    paths = [
        *(f"{package.__name__}.{name}" for package in (dnacodec, plugins) for name in package.__all__),
        *public_codes.exported(),
        *public_codes.SHOWN,
        *public_codes.RESULTS.values(),
    ]
    found = {}
    for member in dict.fromkeys(map(public_codes.resolve, paths)):
        if inspect.isclass(member):
            found |= {f"{member.__module__}.{name}": each for name, each in _of_class(member)}
        elif inspect.isfunction(function := inspect.unwrap(member)) and not hasattr(member, "py_func"):
            found[f"{function.__module__}.{function.__name__}"] = member
    return found


def arguments(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]
