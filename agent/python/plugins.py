"""Runs filters, tests, lookups and vars plugins."""
import warnings

warnings.filterwarnings("ignore", "AnsibleCollectionFinder has already")


def route_messages():
    """What a plugin displays goes through kedge, which masks secrets and reports warnings."""
    from ansible.utils.display import Display

    def route(level):
        return lambda self, msg, *args, **keywords: ask("notice", level=level, message=str(msg))

    Display.display = route("info")
    Display.warning = Display.error = route("warning")
    Display.deprecated = route("deprecation")


@functools.lru_cache(maxsize=None)
def vault_secrets():
    """kedge opens the vaults, so this is no real password."""
    from ansible.parsing import vault

    def decrypt(self, text, *args, **keywords):
        text = text.decode() if isinstance(text, bytes) else str(text)
        return ask("decrypt", text=text)["value"], "default", None

    vault.VaultLib.decrypt_and_get_vault_id = decrypt
    secrets = [("default", vault.VaultSecret(b"unused"))]
    if hasattr(vault, "VaultSecretsContext"):
        vault.VaultSecretsContext.initialize(vault.VaultSecretsContext(secrets))
    return secrets


def data_loader(folder):
    from ansible.parsing.dataloader import DataLoader

    loader = DataLoader()
    loader.set_basedir(folder)
    loader.set_vault_secrets(vault_secrets())
    return loader


def templar_for(loader):
    from ansible.template import Templar

    return Templar(loader=loader, variables=Variables())


def plugin_loader(kind, request):
    """Ansible's loader of this kind of plugin, which then knows of the request's file."""
    loader = getattr(importlib.import_module("ansible.plugins.loader"), kind + "_loader")
    if not request["qualified"]:
        loader.add_directory(os.path.dirname(request["path"]))
    return loader


def instantiate(kind, request, **keywords):
    plugin = plugin_loader(kind, request).get(request["name"], **keywords)
    if plugin is None:
        raise Refusal("%s has no %sModule" % (request["path"], kind.capitalize()))
    return plugin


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


def context_for(function, request):
    """What a filter asked for with pass_context, pass_eval_context or pass_environment."""
    wanted = getattr(getattr(function, "jinja_pass_arg", None), "name", None)
    if wanted is None:
        return []
    import jinja2

    has_ansible = optional("ansible.template", "Templar")
    environment = templar_for(data_loader(request["folder"])).environment if has_ansible else jinja2.Environment()
    context = jinja2.runtime.Context(environment, Variables(), None, {})
    return [{"context": context, "eval_context": context.eval_ctx, "environment": environment}[wanted]]


@handles("prepare")
def prepare(request):
    prepare_imports(request["ansible"])
    add_collections(request["collections"])
    if request["ansible"]:
        add_module_utils(request["moduleUtils"])
        route_messages()
    # Each task runs in a fork, which would have to import these again.
    for name in ["ansible.plugins.action", "ansible.playbook.task"] if request["forTasks"] else []:
        importlib.import_module(name)


@handles("list")
def list_functions(request):
    return list(table(request["kind"], request["path"], request["qualified"]))


@handles("call")
def call_function(request):
    function = table(request["kind"], request["path"], request["qualified"])[request["name"]]
    return function(*context_for(function, request), *request["args"], **request["keywords"])


@handles("lookup")
def run_lookup(request):
    loader = data_loader(request["folder"])
    templar = templar_for(loader)
    lookup = instantiate("lookup", request, loader=loader, templar=templar)
    return lookup.run(request["args"], variables=templar.available_variables, **request["keywords"])


def entity(name, group_names):
    """A host, or a group where it has no list of groups."""
    from ansible.inventory.group import Group
    from ansible.inventory.host import Host

    if group_names is None:
        return Group(name)
    host = Host(name)
    for group in map(Group, ["all", *group_names]):
        group.add_host(host)
    return host


@handles("vars")
def run_vars_plugin(request):
    plugin = instantiate("vars", request)
    entities = [entity(*each) for each in request["entities"]]
    return plugin.get_vars(data_loader(request["folder"]), request["folder"], entities)
