import { distribution } from '../../facts/distribution.ts';
import { systemdIsRunning } from '../../facts/managers.ts';
import { nameFacts, nodename } from '../../facts/names.ts';
import { factDict } from '../../facts/collector.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import { editLines, withAssignment } from './support/lines.ts';

type Edit = (lines: readonly string[], name: string) => readonly string[];

const nameAlone: Edit = (lines, name) =>
  lines.find((line) => /^\s*[^#\s]/.test(line))?.trim() === name ? lines : [name];

/** Where each kind of system keeps its name. */
const STORES: Record<string, readonly [path: string, edit: Edit] | undefined> = {
  systemd: ['/etc/hostname', nameAlone],
  debian: ['/etc/hostname', nameAlone],
  alpine: ['/etc/hostname', nameAlone],
  sles: ['/etc/HOSTNAME', nameAlone],
  redhat: ['/etc/sysconfig/network', (lines, name) => withAssignment(lines, 'HOSTNAME', name)],
  openrc: ['/etc/conf.d/hostname', (lines, name) => withAssignment(lines, 'hostname', name, '"')],
};

const OTHER_SYSTEMS = ['freebsd', 'generic', 'macos', 'macosx', 'darwin', 'openbsd', 'solaris'];

export default defineModule({
  name: 'hostname',
  summary: "Sets this host's name, now and for the next boot. It leaves /etc/hosts alone.",
  testedWith: 'hostname',
  notes: ['A name that is not valid is an error, where systemd would quietly make another of it.'],
  options: {
    name: { type: 'str', required: true, doc: 'The name.' },
    use: {
      type: 'str',
      choices: [...Object.keys(STORES), ...OTHER_SYSTEMS],
      doc:
        'The kind of system, which says in what file the name is kept. ' +
        'Those that are not Linux are an error.',
    },
  },
  returns: {
    name: 'As given.',
    ansible_facts: 'The new `hostname`, `nodename`, `fqdn` and `domain`.',
  },
  *plan({ name, use }, task) {
    if (!/^\w([\w.-]{0,62}\w)?$/.test(name)) {
      throw new ModuleFailure(
        `'${name}' is not a valid host name: use up to 64 letters, digits, hyphens and dots`,
      );
    }
    const kind =
      use ?? (!systemdIsRunning() && distribution().os_family === 'Gentoo' ? 'openrc' : 'systemd');
    const [path, edit] = STORES[kind] ?? [];
    if (!path || !edit)
      throw new ModuleFailure(`kedge does not support 'use: ${kind}': it runs only on Linux`);
    // In a container the file is a mount point.
    yield* editLines(task, path, (lines) => edit(lines, name), {
      unsafe_writes: true,
      newMode: 0o644,
    });
    if (nodename() !== name) {
      const program = task.findProgram('hostname')
        ? ['hostname']
        : ['hostnamectl', '--static', '--transient', 'set-hostname'];
      const difference = { before: `hostname = ${nodename()}\n`, after: `hostname = ${name}\n` };
      yield* runCommand(task, [...program, name], {
        description: `set the host name to ${name}`,
        difference,
      });
    }
    const facts = Object.entries(nameFacts(name)).map(
      ([fact, value]) => [`ansible_${fact}`, value] as const,
    );
    return { name, ansible_facts: factDict(Object.fromEntries(facts)) };
  },
});
