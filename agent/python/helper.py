"""Runs Python filters, tests and lookups for kedge. Requests come on descriptor 3 and answers go to 4, a line each."""
import functools
import importlib.util
import json
import os
import traceback
import types
import warnings
from collections.abc import MutableMapping

warnings.filterwarnings("ignore", "AnsibleCollectionFinder has already")
requests, answers = os.fdopen(3, "rb"), os.fdopen(4, "wb")


def send(**message):
    answers.write(json.dumps(["object", [[key, encode(item)] for key, item in message.items()]]).encode() + b"\n")
    answers.flush()


def ask(**question):
    """Asks kedge something. To answer, it may first have to run another plugin here."""
    send(**question)
    return serve()


class Variables(MutableMapping):
    """A task's variables, each fetched when it is first read."""

    def __init__(self, own=()):
        self.own = dict(own)

    def __getitem__(self, name):
        if name not in self.own:
            answer = ask(variable=name)
            if "value" not in answer:
                raise KeyError(name)
            self.own[name] = answer["value"]
        return self.own[name]

    def __setitem__(self, name, value):
        self.own[name] = value

    def __delitem__(self, name):
        self.own.pop(name, None)

    def __iter__(self):
        return iter(dict.fromkeys([*ask(names=True)["value"], *self.own]))

    def __len__(self):
        return sum(1 for _ in self)

    def copy(self):
        return Variables(self.own)

    def __deepcopy__(self, memo):
        return self.copy()


@functools.lru_cache(maxsize=None)
def load(path, qualified):
    if qualified:
        return importlib.import_module(qualified)
    spec = importlib.util.spec_from_file_location("kedge_plugin_%x" % abs(hash(path)), path)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@functools.lru_cache(maxsize=None)
def table(kind, path, qualified):
    holder = getattr(load(path, qualified), kind.capitalize() + "Module", None)
    return getattr(holder(), kind + "s")() if holder else {}


def templar_for(request):
    from ansible.parsing.dataloader import DataLoader
    from ansible.template import Templar

    loader = DataLoader()
    loader.set_basedir(request["folder"])
    return Templar(loader=loader, variables=Variables())


def context_for(function, request):
    """What a filter asked for with pass_context, pass_eval_context or pass_environment."""
    wanted = getattr(getattr(function, "jinja_pass_arg", None), "name", None)
    if wanted is None:
        return []
    import jinja2

    has_ansible = optional("ansible.template", "Templar")
    environment = templar_for(request).environment if has_ansible else jinja2.Environment()
    context = jinja2.runtime.Context(environment, Variables(), None, {})
    return [{"context": context, "eval_context": context.eval_ctx, "environment": environment}[wanted]]


def run_lookup(request):
    from ansible.plugins.loader import lookup_loader

    if not request["qualified"]:
        lookup_loader.add_directory(os.path.dirname(request["path"]))
    templar = templar_for(request)
    lookup = lookup_loader.get(request["name"], loader=templar._loader, templar=templar)
    if lookup is None:
        raise ImportError("%s has no LookupModule" % request["path"])
    return lookup.run(request["args"], variables=templar.available_variables, **request["keywords"])


def handle(request):
    action = request["action"]
    if action == "prepare":
        prepare_imports(request)
        return add_collections(request["collections"])
    if action == "lookup":
        return run_lookup(request)
    functions = table(request["kind"], request["path"], request["qualified"])
    if action == "list":
        return list(functions)
    function = functions[request["name"]]
    return function(*context_for(function, request), *request["args"], **request["keywords"])


def describe(error, path):
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path]
    if isinstance(error, SyntaxError) and error.filename == path:
        lines.append(error.lineno)
    kinds = [kind.__name__ for kind in type(error).__mro__]
    return {
        "message": str(error) if "AnsibleError" in kinds or "UndefinedError" in kinds else "%s: %s" % (kinds[0], error),
        "line": lines[-1] if lines else None,
        "isUndefined": "UndefinedError" in kinds or "AnsibleUndefinedVariable" in kinds,
        "missingImport": getattr(error, "name", None) if isinstance(error, ImportError) else None,
    }


def serve():
    """Answers requests, until kedge ends or sends the answer to a question of ours."""
    for line in requests:
        message = decode(json.loads(line))
        if "action" not in message:
            return message
        try:
            result = handle(message)
            send(result=list(result) if isinstance(result, types.GeneratorType) else result)
        except Exception as error:
            send(error=describe(error, message.get("path")))
    os._exit(0)


serve()
