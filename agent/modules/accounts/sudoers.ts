import { join } from 'node:path';
import { quoteShellWord } from '../../values/shell-words.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { ensureAbsent, ensureFile } from '../kit/files.ts';
import { defineModule } from '../kit/module.ts';
import { checkOneLine } from '../system/support/lines.ts';

export default defineModule({
  name: 'sudoers',
  collection: 'community.general',
  summary: 'Keeps one sudo rule in a file of its own.',
  testedWith: 'visudo',
  options: {
    name: {
      type: 'str',
      required: true,
      doc: "The file's name. sudo passes over one with a dot in it.",
    },
    state: {
      type: 'str',
      default: 'present',
      choices: ['present', 'absent'],
      doc: 'Whether the rule should exist.',
    },
    user: { type: 'str', doc: 'The user that it is for.' },
    group: { type: 'str', doc: 'The group that it is for.' },
    commands: { type: 'list', doc: 'The commands that it allows, or `ALL`.' },
    host: { type: 'str', default: 'ALL', doc: 'The hosts on which it holds.' },
    runas: { type: 'str', doc: 'The user that the commands may run as.' },
    nopassword: { type: 'bool', default: true, doc: 'Ask for no password.' },
    setenv: { type: 'bool', default: false, doc: 'Allow the environment to be kept.' },
    noexec: { type: 'bool', default: false, doc: 'Keep the commands from starting others.' },
    sudoers_path: { type: 'str', default: '/etc/sudoers.d', doc: 'The directory of the file.' },
    validation: {
      type: 'str',
      default: 'detect',
      choices: ['absent', 'detect', 'required'],
      doc: 'Whether visudo must accept the rule first: never, if it is installed, or always.',
    },
  },
  rules: {
    mutuallyExclusive: [['user', 'group']],
    requiredIf: [
      ['state', 'present', ['commands']],
      ['state', 'present', ['user', 'group'], 'any'],
    ],
  },
  *plan(options, task) {
    const { name, user, group, host, runas, commands = [], validation } = options;
    checkOneLine(options);
    if (!/^[^/]*[^/.][^/]*$/.test(name))
      throw new ModuleFailure(`'${name}' is not the name of a file`);
    const path = join(options.sudoers_path, name);
    if (options.state === 'absent') {
      yield* ensureAbsent(task, path);
      return {};
    }
    if (/\.|~$/.test(name))
      task.warn(`sudo does not read ${path}, because its name has a dot or ends in ~.`);
    const tags = {
      'NOEXEC:': options.noexec,
      'NOPASSWD:': options.nopassword,
      'SETENV:': options.setenv,
    };
    const terms = [
      runas ? `(${runas})` : '',
      ...Object.entries(tags).map(([tag, isSet]) => (isSet ? tag : '')),
    ];
    const rule = `${user ?? `%${group}`} ${host}=${terms.join('')} ${commands.join(', ')}\n`;
    const visudo =
      validation === 'required' ? task.requireProgram('visudo') : task.findProgram('visudo');
    const validate =
      visudo && validation !== 'absent' ? `${quoteShellWord(visudo)} -c -f %s` : undefined;
    // sudo passes over a file that is not root's.
    const owner = process.geteuid?.() === 0 ? '0' : undefined;
    yield* ensureFile(task, path, rule, { owner, mode: 0o440, validate });
    return {};
  },
});
