"""Renders templates with Jinja2, set up as Ansible documents it. JSON in on standard input, JSON out."""
import copy
import functools
import json
import signal
import sys
import warnings
from collections.abc import Iterator, MappingView

import jinja2

warnings.simplefilter("ignore")


class AnsibleUndefined(jinja2.StrictUndefined):
    def __getattr__(self, name):
        if name.startswith("__") or name == "jinja_pass_arg":
            raise AttributeError(name)
        return self

    def __getitem__(self, key):
        return self

    def __repr__(self):
        return "AnsibleUndefined"


def require_defined(value):
    if isinstance(value, jinja2.StrictUndefined):
        str(value)
    elif isinstance(value, (dict, list, tuple)):
        for item in value.values() if isinstance(value, dict) else value:
            require_defined(item)


@jinja2.pass_context
def finalize(_, value):
    if isinstance(value, (range, MappingView)):
        value = list(value)
    require_defined(value)
    if isinstance(value, bytes):
        return value.decode("utf-8", "surrogateescape")
    return "" if value is None else value


def for_json(value):
    """kedge's tojson takes a range, a view or bytes, which Jinja2's refuses."""
    if isinstance(value, (bytes, range, MappingView)):
        return finalize(None, value)
    raise TypeError("not JSON")


def giving_lists(function):
    @functools.wraps(function)
    def wrapper(*args, **keywords):
        result = function(*args, **keywords)
        return list(result) if isinstance(result, Iterator) else result

    return wrapper


def render(case):
    environment = base.overlay(trim_blocks=case["trimBlocks"], lstrip_blocks=case["lstripBlocks"])
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.5)
    try:
        return {"text": environment.from_string(case["template"]).render(copy.deepcopy(request["variables"]))}
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}


def give_up(*_):
    raise TimeoutError("too slow, as a huge power is")


signal.signal(signal.SIGVTALRM, give_up)
request = json.load(sys.stdin)
base = jinja2.Environment(
    undefined=AnsibleUndefined,
    finalize=finalize,
    optimized=False,
    extensions=["jinja2.ext.do", "jinja2.ext.loopcontrols"],
    loader=jinja2.DictLoader(request["files"]),
    cache_size=0,
)
base.policies = {**base.policies, "json.dumps_kwargs": {"sort_keys": True, "default": for_json}}
base.filters = {name: giving_lists(function) for name, function in base.filters.items()}
outcomes = [render(case) for case in request["cases"]]
signal.setitimer(signal.ITIMER_VIRTUAL, 0)
json.dump(outcomes, sys.stdout)
