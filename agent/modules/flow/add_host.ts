import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineControllerModule } from '../kit/module.ts';
import { asVariables, freeArguments } from './support/variables.ts';

const OWN_OPTIONS = ['name', 'host', 'hostname', 'groups', 'group', 'groupname'];

export default defineControllerModule({
  name: 'add_host',
  summary: "Adds a host to this run's inventory. Every other option is a variable of that host.",
  openOptions: true,
  oncePerBatch: true,
  options: {
    name: {
      type: 'str',
      required: true,
      aliases: ['host', 'hostname'],
      doc: 'The host, with a port if any.',
    },
    groups: {
      type: 'raw',
      aliases: ['group', 'groupname'],
      doc: 'Its groups: a list, or names with commas between.',
    },
  },
  returns: { add_host: 'The name, groups and variables of the host.' },
  traits: { informs: true },
  act({ name, groups: written }, controller) {
    if (name === '') throw new ModuleFailure('Invalid empty host name provided: ');
    if (written instanceof Dict) throw new ModuleFailure('Groups must be specified as a list.');
    const listed = typeof written === 'string' ? written.split(',') : toList(written);
    const groups = [...new Set(listed.map((group) => str(group).trim()).filter(Boolean))];
    const variables = freeArguments(controller, OWN_OPTIONS);
    const changed = controller.addHost(name, groups, asVariables(variables, controller));
    const [, bare = name, port] =
      /^([^:]+):(\d+)$/.exec(name) ?? /^\[(.+)\]:(\d+)$/.exec(name) ?? [];
    if (port !== undefined) variables.set('ansible_ssh_port', Number(port));
    return { changed, add_host: { host_name: bare, groups, host_vars: variables } };
  },
});
