"""Runs modules that are built on AnsibleModule, each in a fork of this one warm process.

Requests come on standard input and answers go to standard output, a line of JSON each.
"""
import atexit
import contextlib
import gc
import json
import marshal
import runpy
import site
import warnings

ANSWER_MARK = "kedge:"
MOST_REMEMBERED = 500


def answer(**fields):
    print("\n" + ANSWER_MARK + json.dumps(fields), flush=True)


def installation_stamp():
    """It changes when a task installs, upgrades or removes anything that Python could import."""
    places = [sys.executable, "/etc/ld.so.cache", *sys.path, site.getusersitepackages()]
    places += getattr(site, "getsitepackages", list)()
    places.append(os.path.dirname(sys.modules["ansible.module_utils"].__file__))
    return [os.path.exists(place) and os.stat(place).st_mtime_ns for place in places]


def preload(names):
    """Imports those that are Python's or ansible-core's own. Other code may do more than define things."""
    standard = getattr(sys, "stdlib_module_names", ())
    for name in names:
        is_shared = name.startswith(("ansible.module_utils.", "ansible.utils.collection_loader"))
        if name not in sys.modules and (is_shared or name.split(".")[0] in standard):
            with contextlib.suppress(Exception):
                importlib.import_module(name)
    # What an import complained of is no concern of the next module.
    complaints = sys.modules.get("ansible.module_utils.common.warnings")
    for table in ("_global_warnings", "_global_deprecations"):
        getattr(complaints, table, []).clear()
    # The collector then leaves these pages shared with each fork.
    getattr(gc, "freeze", int)()


class Remembered:
    """A pure function. What a fork had to work out, the server then works out too, for the later ones."""

    def __init__(self, function):
        self.function, self.known, self.missed = function, {}, []

    def __call__(self, *args, **keywords):
        call = (args, tuple(keywords.items()))
        if call in self.known:
            return self.known[call]
        self.missed.append(call)
        return self.function(*args, **keywords)

    def learn(self, calls):
        for args, keywords in calls[: MOST_REMEMBERED - len(self.known)]:
            with contextlib.suppress(Exception), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self.known[args, keywords] = self.function(*args, **dict(keywords))


# Ansible's loader of collections compiles each file, and parses each table of redirects, for every module anew.
REMEMBERED = {
    "compile": Remembered(compile),
    "_meta_yml_to_dict": Remembered(lambda *args: imported_from("_collection_meta")._meta_yml_to_dict(*args)),
}


def imported_from(name):
    return importlib.import_module("ansible.utils.collection_loader." + name)


def use_remembered(with_collections):
    runpy.compile = REMEMBERED["compile"]
    if with_collections:
        finder = imported_from("_collection_finder")
        finder.compile = REMEMBERED["compile"]
        if getattr(finder, "_meta_yml_to_dict", None):
            finder._meta_yml_to_dict = REMEMBERED["_meta_yml_to_dict"]


def write_notes(path, owner):
    if os.getpid() == owner:
        with contextlib.suppress(OSError), open(path, "wb") as file:
            marshal.dump((list(sys.modules), {name: each.missed for name, each in REMEMBERED.items()}), file)


def read_notes(path):
    """What a fork imported, and what it had to work out. One that was killed says nothing."""
    try:
        with open(path, "rb") as file:
            return marshal.load(file)
    except (OSError, EOFError, ValueError):
        return [], {}


def serve():
    """Returns only in a fork, with the request that it is to run."""
    prepare_imports(sys.argv[1])
    importlib.import_module("ansible.module_utils.basic")
    preload([])
    stamp = installation_stamp()
    for line in sys.stdin.buffer:
        if installation_stamp() != stamp:
            answer(isStale=True)
            break
        request = json.loads(line)
        pid = os.fork()
        if pid == 0:
            return request
        status = os.waitpid(pid, 0)[1]
        imported, calls = read_notes(os.path.join(request["folder"], "notes"))
        answer(rc=-os.WTERMSIG(status) if os.WIFSIGNALED(status) else os.WEXITSTATUS(status))
        for name, missed in calls.items():
            REMEMBERED[name].learn(missed)
        preload(imported)
    os._exit(0)


def redirect(descriptor, path, flags):
    opened = os.open(path, flags, 0o600)
    os.dup2(opened, descriptor)
    os.close(opened)


def run_module(request):
    folder = request["folder"]
    redirect(0, os.devnull, os.O_RDONLY)
    redirect(1, os.path.join(folder, "stdout"), os.O_WRONLY | os.O_CREAT)
    redirect(2, os.path.join(folder, "stderr"), os.O_WRONLY | os.O_CREAT)
    atexit.register(write_notes, os.path.join(folder, "notes"), os.getpid())
    try:
        os.chdir(request["cwd"])
    except PermissionError:
        # Another user cannot enter the checkout, and stays where this process started.
        pass
    importlib.invalidate_caches()
    add_module_utils(request["moduleUtils"])
    use_remembered(bool(request["collections"]))
    if request["collections"]:
        add_collections(request["collections"])
    from ansible.module_utils import basic

    basic._ANSIBLE_ARGS = json.dumps({"ANSIBLE_MODULE_ARGS": request["args"]}).encode()
    basic._ANSIBLE_PROFILE = "legacy"
    sys.argv = [request["path"]]
    if request["qualified"]:
        runpy.run_module(request["qualified"], run_name="__main__", alter_sys=True)
    else:
        runpy.run_path(request["path"], run_name="__main__")


run_module(serve())
