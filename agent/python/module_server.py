"""Runs modules that are built on AnsibleModule, each in a fork of this one warm process.

Requests come on standard input and answers go to standard output, a line of JSON each.
"""
import atexit
import gc
import json
import runpy
import site

ANSWER_MARK = "kedge:"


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
            try:
                importlib.import_module(name)
            except Exception:
                pass
    # What an import complained of is no concern of the next module.
    complaints = sys.modules.get("ansible.module_utils.common.warnings")
    for table in ("_global_warnings", "_global_deprecations"):
        getattr(complaints, table, []).clear()
    # The collector then leaves these pages shared with each fork.
    getattr(gc, "freeze", int)()


def note_imports(path, owner):
    if os.getpid() == owner:
        with open(path, "w") as file:
            file.write("\n".join(sys.modules))


def noted_imports(path):
    try:
        with open(path) as file:
            return file.read().split()
    except OSError:
        return []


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
        imported = noted_imports(os.path.join(request["folder"], "imports"))
        answer(rc=-os.WTERMSIG(status) if os.WIFSIGNALED(status) else os.WEXITSTATUS(status))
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
    atexit.register(note_imports, os.path.join(folder, "imports"), os.getpid())
    try:
        os.chdir(request["cwd"])
    except PermissionError:
        # Another user cannot enter the checkout, and stays where this process started.
        pass
    importlib.invalidate_caches()
    add_module_utils(request["moduleUtils"])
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
