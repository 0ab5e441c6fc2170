"""Runs an action plugin. The modules and commands that it asks for are run by kedge."""
import tempfile


class Role:
    """The little that plugins read of a task's role."""

    def __init__(self, name, path):
        self._role_name = self.name = name
        self._role_path = path

    def get_name(self, *args, **keywords):
        return self._role_name


def task_for(request, loader):
    from ansible.playbook.task import Task

    class KedgeTask(Task):
        def get_search_path(self):
            return list(request["searchPath"])

        def get_name(self, *args, **keywords):
            return self.name

    task = KedgeTask()
    task._loader = loader
    task.action = task.name = request["name"]
    task.args = request["args"]
    task.check_mode, task.diff, task.no_log = request["checkMode"], request["diff"], request["isSecret"]
    task.async_val, task.environment = 0, []
    if request["role"]:
        task._role = Role(*request["role"])
    return task


def connection_for(play_context):
    from ansible.plugins.loader import connection_loader

    connection = connection_loader.get("local", play_context, os.devnull)
    connection.set_options()
    connection._shell.set_options()
    connection._connect()
    return connection


def route_execution(request):
    """Changes ActionBase, so that the plugins which this one calls or inherits from follow too."""
    from ansible.plugins.action import ActionBase

    run_here = ActionBase._low_level_execute_command

    def execute_module(self, module_name=None, module_args=None, *args, **keywords):
        if self._task.check_mode and not request["checkMode"]:
            raise Refusal("it turns check mode on for one module, which kedge cannot do")
        options = self._task.args if module_args is None else module_args
        return ask("module", name=module_name or self._task.action, args=options)["value"]

    def execute_command(self, cmd, sudoable=True, in_data=None, executable=None, *args, **keywords):
        if not sudoable:
            return run_here(self, cmd, sudoable, in_data, executable, *args, **keywords)
        options = {"cmd": cmd, "stdin": in_data, "executable": executable, "chdir": keywords.get("chdir")}
        return ask("command", args=options)["value"]

    def make_folder(self, remote_user=None):
        # Another user may open a file in it, but cannot learn its name.
        folder = tempfile.mkdtemp(dir=request["scratch"])
        os.chmod(folder, 0o711)
        self._connection._shell.tmpdir = folder + "/"
        return self._connection._shell.tmpdir

    def hand_over(self, remote_paths, remote_user=None, execute=True):
        user = int(execute_command(self, "id -u")["stdout"])
        for path in remote_paths:
            if execute:
                os.chmod(path, os.stat(path).st_mode | 0o100)
            if os.geteuid() == 0 and not os.path.isdir(path):
                os.chown(path, user, -1)
        return remote_paths

    ActionBase._execute_module = execute_module
    ActionBase._low_level_execute_command = execute_command
    ActionBase._make_tmp_path = make_folder
    ActionBase._fixup_perms2 = hand_over


@handles("task")
def run_action(request):
    from ansible.errors import AnsibleActionFail, AnsibleActionSkip
    from ansible.playbook.play_context import PlayContext
    from ansible.plugins import loader as shared_loaders

    os.chdir(request["folder"])
    tempfile.tempdir = tempfile.mkdtemp(dir=request["scratch"])
    route_execution(request)
    for folder in request["actionFolders"]:
        shared_loaders.action_loader.add_directory(folder)
    loader = data_loader(request["folder"])
    templar = templar_for(loader)
    task = task_for(request, loader)
    play_context = PlayContext()
    play_context.check_mode, play_context.diff, play_context.no_log = task.check_mode, task.diff, task.no_log
    play_context.connection, play_context.remote_addr = "local", request["host"]
    action = instantiate(
        "action",
        request,
        task=task,
        connection=connection_for(play_context),
        play_context=play_context,
        loader=loader,
        templar=templar,
        shared_loader_obj=shared_loaders,
    )
    try:
        return action.run(task_vars=templar.available_variables)
    except (AnsibleActionFail, AnsibleActionSkip) as error:
        status = "skipped" if isinstance(error, AnsibleActionSkip) else "failed"
        given = getattr(error, "_result", None) or vars(error).get("result") or {}
        return {**given, status: True, "msg": error.message}
