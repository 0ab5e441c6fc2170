"""Runs one module that is built on AnsibleModule. The request comes on standard input, as JSON."""
import json
import runpy


def run_module(request):
    prepare_imports(request)
    if request["collections"]:
        add_collections(request["collections"])
    add_module_utils(request["moduleUtils"])
    from ansible.module_utils import basic

    basic._ANSIBLE_ARGS = json.dumps({"ANSIBLE_MODULE_ARGS": request["args"]}).encode()
    basic._ANSIBLE_PROFILE = "legacy"
    sys.argv = [request["path"]]
    if request["qualified"]:
        runpy.run_module(request["qualified"], run_name="__main__", alter_sys=True)
    else:
        runpy.run_path(request["path"], run_name="__main__")


run_module(json.loads(sys.stdin.buffer.read()))
