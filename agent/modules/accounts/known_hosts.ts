import { basename, dirname } from 'node:path';
import { statOf } from '../../host/files.ts';
import { splitLines } from '../../values/text.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { FILE_RETURNS } from '../kit/file-options.ts';
import { ensureDirectory, ensureFile, fileFields } from '../kit/files.ts';
import { defineModule } from '../kit/module.ts';
import { readTextFile, TextFile } from '../kit/text-file.ts';
import {
  appliesTo,
  hashHost,
  parseHostKey,
  withHostKeys,
  withoutHostKeys,
} from './support/known-hosts.ts';
import type { HostKey } from './support/known-hosts.ts';

function parseKeys(text: string, host: string): HostKey[] {
  if (host.includes(',')) {
    throw new ModuleFailure(
      'Comma separated list of names is not supported. ' +
        'Please pass a single name to lookup in the known_hosts file.',
    );
  }
  const entries = splitLines(text)
    .filter((line) => !/^\s*(#|$)/.test(line))
    .map(parseHostKey);
  const own = entries.filter((entry) => entry !== undefined && appliesTo(entry, host));
  if (entries.includes(undefined) || (own.length === 0 && entries.length > 0)) {
    throw new ModuleFailure('Host parameter does not match hashed host field in supplied key');
  }
  return entries.filter((entry) => entry !== undefined);
}

export default defineModule({
  name: 'known_hosts',
  summary: "Adds, replaces or removes a host's keys in an SSH known_hosts file.",
  notes: [
    '`key` may hold several lines, as `ssh-keyscan` prints them: each is looked after.',
    'Lines that cover the host only through a wildcard are left alone, ' +
      'and no `.old` copy of the file is left behind.',
  ],
  options: {
    name: {
      type: 'str',
      required: true,
      aliases: ['host'],
      doc: 'The host, or `[host]:port`, as `key` names it.',
    },
    key: {
      type: 'str',
      doc: 'Lines of known_hosts. Without it, `state: absent` removes all keys of the host.',
    },
    path: { type: 'path', default: '~/.ssh/known_hosts', doc: 'The file.' },
    hash_host: { type: 'bool', default: false, doc: "Write a hash in place of the host's name." },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether it should be listed.',
    },
  },
  returns: {
    'name, key, path, hash_host': 'As given.',
    diff: 'The text `before` and `after`.',
    ...FILE_RETURNS,
  },
  *plan(options, task) {
    const { path, state } = options;
    const host = options.name.toLowerCase();
    const given = parseKeys(options.key ?? '', host);
    if (given.length === 0 && state === 'present')
      throw new ModuleFailure('No key specified when adding a host');
    const keys = given.map((entry) =>
      options.hash_host && appliesTo(entry, host) ? hashHost(entry, host) : entry,
    );
    yield { kind: 'claim', path };
    const file = readTextFile(path) ?? new TextFile();
    const text = file.render(
      (state === 'present' ? withHostKeys : withoutHostKeys)(file.lines, host, keys),
    );
    if (text !== file.text) {
      const folder = dirname(path);
      if (basename(folder) === '.ssh' && !statOf(folder))
        yield* ensureDirectory(task, folder, { mode: 0o700 });
      yield* ensureFile(task, path, text);
    }
    const diff = {
      before: file.text,
      after: text,
      before_header: file.text ? path : '/dev/null',
      after_header: path,
    };
    return { ...options, diff, key: options.key ?? null, ...fileFields(path) };
  },
});
