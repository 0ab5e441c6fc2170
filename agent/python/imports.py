"""Makes a repository's collections and module_utils importable, beside the host's ansible-core."""
import importlib.machinery
import importlib.util
import os
import sys


def prepare_imports(packages):
    """`packages` is the folder that holds the ansible package, if the host has one."""
    if "" in sys.path:
        sys.path.remove("")
    sys.dont_write_bytecode = True
    if not packages:
        return
    if packages not in sys.path:
        sys.path.append(packages)
    # This Python may have another ansible-core of its own, which would come first.
    spec = importlib.machinery.PathFinder.find_spec("ansible", [packages])
    sys.modules["ansible"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["ansible"])


def add_collections(roots):
    """Each root holds a folder named ansible_collections."""
    try:
        from ansible.utils.collection_loader._collection_finder import _AnsibleCollectionFinder
        from ansible.utils.collection_loader import AnsibleCollectionConfig
    except ImportError:
        sys.path[:0] = roots
        return
    if AnsibleCollectionConfig.collection_finder:
        AnsibleCollectionConfig.collection_finder.set_playbook_paths([])
        AnsibleCollectionConfig.collection_finder._remove()
    _AnsibleCollectionFinder(paths=roots)._install()


def add_module_utils(folders):
    """A repository's files come before ansible-core's of the same name, also where those are loaded."""
    if not folders:
        return
    names = {os.path.splitext(entry)[0] for folder in folders for entry in os.listdir(folder)}
    if any("ansible.module_utils." + name in sys.modules for name in names):
        for name in [name for name in sys.modules if name.startswith("ansible.module_utils")]:
            del sys.modules[name]
    import ansible.module_utils

    ansible.module_utils.__path__[:0] = folders
