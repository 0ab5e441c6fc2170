"""Makes a repository's collections and module_utils importable, beside the host's ansible-core."""
import sys


def prepare_imports(paths):
    if "" in sys.path:
        sys.path.remove("")
    if paths.get("ansible") and paths["ansible"] not in sys.path:
        sys.path.append(paths["ansible"])
    sys.dont_write_bytecode = True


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
    if folders:
        import ansible.module_utils
        ansible.module_utils.__path__[:0] = [f for f in folders if f not in ansible.module_utils.__path__]
