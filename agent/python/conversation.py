"""The helper's side of its talk with kedge. Requests come on descriptor 3 and answers go to 4, a line each."""
import json
import traceback
import types
from collections.abc import MutableMapping

requests, answers = os.fdopen(3, "rb"), os.fdopen(4, "wb")
# A program that a plugin leaves running must not hold these open.
os.set_inheritable(3, False)
os.set_inheritable(4, False)
HANDLERS = {}


class Refusal(Exception):
    """kedge could not do what a plugin asked."""


def handles(action):
    return lambda function: HANDLERS.setdefault(action, function)


def send(**message):
    fields = [[key, encode(item)] for key, item in message.items()]
    answers.write(json.dumps(["object", fields]).encode() + b"\n")
    answers.flush()


def ask(question, **details):
    """Asks kedge something. To answer, it may first have to run another plugin here."""
    send(question=question, **details)
    answer = serve()
    if "refusal" in answer:
        raise Refusal(answer["refusal"])
    return answer


class Variables(MutableMapping):
    """A task's variables, each fetched when it is first read."""

    def __init__(self, own=()):
        self.own = dict(own)

    def __getitem__(self, name):
        if name not in self.own:
            answer = ask("variable", name=name)
            if "value" not in answer:
                raise KeyError(name)
            self.own[name] = answer["value"]
        return self.own[name]

    def __setitem__(self, name, value):
        self.own[name] = value

    def __delitem__(self, name):
        self.own.pop(name, None)

    def __iter__(self):
        return iter(dict.fromkeys([*ask("names")["value"], *self.own]))

    def __len__(self):
        return sum(1 for _ in self)

    def copy(self):
        return Variables(self.own)

    def __or__(self, other):
        return Variables({**self.own, **other})

    def __ror__(self, other):
        return {**other, **self}

    def __deepcopy__(self, memo):
        return self.copy()


def describe(error, path):
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path]
    if isinstance(error, SyntaxError) and error.filename == path:
        lines.append(error.lineno)
    kinds = [kind.__name__ for kind in type(error).__mro__]
    is_worded = bool({"AnsibleError", "UndefinedError", "Refusal"} & set(kinds))
    return {
        "message": str(error) if is_worded else "%s: %s" % (kinds[0], error),
        "line": lines[-1] if lines else None,
        "isUndefined": "UndefinedError" in kinds or "AnsibleUndefinedVariable" in kinds,
        "missingImport": getattr(error, "name", None) if isinstance(error, ModuleNotFoundError) else None,
    }


def respond(handler, request):
    try:
        result = handler(request)
        send(result=list(result) if isinstance(result, types.GeneratorType) else result)
    except (Exception, SystemExit) as error:
        send(error=describe(error, request.get("path")))


def respond_in_fork(handler, request):
    """As in Ansible, what a task's plugin does to its process ends with the task."""
    pid = os.fork()
    if pid == 0:
        try:
            respond(handler, request)
            sys.stdout.flush()
        finally:
            os._exit(0)
    if os.waitpid(pid, 0)[1] != 0:
        os._exit(1)


def serve():
    """Answers requests, until kedge ends or sends the answer to a question of ours."""
    for line in requests:
        message = decode(json.loads(line))
        action = message.get("action")
        if action is None:
            return message
        (respond_in_fork if action == "task" else respond)(HANDLERS[action], message)
    os._exit(0)
