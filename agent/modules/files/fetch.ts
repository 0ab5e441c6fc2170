import { constants } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { Content } from '../../host/changes.ts';
import { contentOf } from '../../host/content.ts';
import { digestContent } from '../../host/digest.ts';
import { childPath, isInside, mayAccess, statOf } from '../../host/files.ts';
import { str } from '../../values/repr.ts';
import type { Controller } from '../kit/controller.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { ensureFile, ensureParent } from '../kit/files.ts';
import { defineModule } from '../kit/module.ts';

const OPTIONS = {
  src: { type: 'path', doc: 'The file; required.' },
  dest: {
    type: 'path',
    doc: "Required. It goes to DEST/HOST/SRC. A relative path starts at the playbook's folder.",
  },
  flat: {
    type: 'bool',
    default: false,
    doc: '`dest` is the file itself, or with a final slash its directory.',
  },
  fail_on_missing: { type: 'bool', default: true, doc: 'Fail if the file cannot be read.' },
  validate_checksum: {
    type: 'bool',
    default: true,
    doc: 'Check that the copy has the checksum of the file.',
  },
} as const;

/** Whether the path leads through a folder that this user may not enter. */
function isHidden(path: string): boolean {
  try {
    statOf(path);
    return false;
  } catch {
    return true;
  }
}

function problemWith(src: string): string {
  if (isHidden(src)) return `file is not readable: ${src}`;
  const info = statOf(src);
  if (!info) return 'the remote file does not exist';
  return info.isDirectory()
    ? 'remote file is a directory, fetch cannot work on directories'
    : `file is not readable: ${src}`;
}

/** The file's content, or why it cannot be had. */
function read(src: string): Content | string {
  const info = mayAccess(src, constants.R_OK) ? statOf(src) : undefined;
  return info?.isFile() ? contentOf(src, info) : problemWith(src);
}

async function readAsTaskUser(src: string, controller: Controller): Promise<Content | string> {
  const result = await controller.runModule('ansible.builtin.slurp', { src });
  const content = result.get('content');
  return typeof content === 'string'
    ? Buffer.from(content, 'base64')
    : str(result.get('msg') ?? '');
}

function destinationOf(src: string, given: string, flat: boolean, controller: Controller): string {
  const base = resolve(str(controller.variable('playbook_dir') ?? '.'), given);
  if (flat && given.endsWith('/')) return childPath(base, basename(src));
  if (flat && statOf(base)?.isDirectory()) {
    throw new ModuleFailure(
      'dest is an existing directory, ' +
        'use a trailing slash if you want to fetch src into that directory',
    );
  }
  const dest = flat ? base : join(base, controller.hostName, src);
  if (isInside(dest, base)) return dest;
  throw new ModuleFailure(
    `Detected directory traversal, expected to be contained in '${base}' but got '${dest}'`,
  );
}

export default defineModule({
  name: 'fetch',
  summary: 'Copies a file of the host to where the playbook runs, which is the same machine.',
  notes: [
    'With `become`, the file is read as that user, whole into memory, ' +
      "and the copy is written as kedge's own.",
    'As in Ansible, it is skipped in check mode, and any other option, such as `mode`, ' +
      'is ignored. kedge warns of it.',
  ],
  options: OPTIONS,
  returns: {
    dest: 'The copy.',
    checksum: 'Its SHA-1.',
    md5sum: 'Its MD5.',
    remote_checksum: "The file's SHA-1.",
  },
  openOptions: true,
  staysOwnUser: true,
  async prepare(options, controller) {
    const { src, dest, flat } = options;
    if (!src || !dest) throw new ModuleFailure('src and dest are required');
    const ignored = controller.args
      .keys()
      .map(str)
      .filter((name) => !Object.hasOwn(OPTIONS, name));
    if (ignored.length > 0)
      controller.warn(`As in Ansible, fetch ignores these options: ${ignored.join(', ')}`);
    if (typeof controller.args.get('src') === 'object') {
      throw new ModuleFailure('Invalid type supplied for source option, it must be a string');
    }
    const reading = controller.isAnotherUser
      ? await readAsTaskUser(str(controller.args.get('src') ?? src), controller)
      : undefined;
    return { ...options, src, dest: destinationOf(src, dest, flat, controller), reading };
  },
  traits: { sources: ['src'] },
  *plan({ src, dest, fail_on_missing, validate_checksum, reading }, task) {
    if (task.checkMode)
      return { skipped: true, msg: 'check mode not (yet) supported for this module' };
    const content = reading ?? read(src);
    if (typeof content === 'string') {
      const msg = `${content}, not transferring, ignored`;
      if (fail_on_missing) throw new ModuleFailure(msg, { file: src });
      return { msg, file: src };
    }
    const remote_checksum = digestContent(content, 'sha1');
    yield* ensureParent(task, dest);
    const changed = yield* ensureFile(task, dest, content, { headers: false, inherits: true });
    const copy = { from: dest };
    const sums = {
      checksum: digestContent(copy, 'sha1'),
      md5sum: digestContent(copy, 'md5'),
      remote_checksum,
    };
    if (validate_checksum && sums.checksum !== remote_checksum)
      throw new ModuleFailure('checksum mismatch', sums);
    return { dest, file: src, ...sums, remote_md5sum: changed ? null : undefined };
  },
});
