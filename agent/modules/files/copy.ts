import { constants } from 'node:fs';
import { basename } from 'node:path';
import { contentOf } from '../../host/content.ts';
import { childPath, isPrivate, mayAccess, permissionsOf, statOf } from '../../host/files.ts';
import type { Fields } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { dumpJson } from '../../values/json.ts';
import { str } from '../../values/repr.ts';
import { encodeText } from '../../values/text.ts';
import type { Value } from '../../values/value.ts';
import type { Controller } from '../kit/controller.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { fileFields } from '../kit/files.ts';
import { MissingFailure, unforeseenFields } from '../kit/missing.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import { failureFields } from '../kit/run-plan.ts';
import type { Task } from '../kit/task.ts';
import { copyTree } from './support/copy-tree.ts';
import {
  PLACE_OPTIONS,
  PLACE_RETURNS,
  placeFile,
  type PlaceOptions,
} from './support/place-file.ts';

function bytesOf(content: Value): Buffer {
  if (Buffer.isBuffer(content)) return content;
  if (!(content instanceof Dict) && !Array.isArray(content)) return encodeText(str(content));
  return encodeText(dumpJson(content));
}

function stage(controller: Controller, path: string, decrypt: boolean): string {
  try {
    return controller.stage(path, { decrypt });
  } catch (error) {
    if (!(error instanceof KedgeError && error.message.includes('no vault secrets found')))
      throw error;
    throw new ModuleFailure(
      `A vault password or secret must be specified to decrypt ${error.position?.file ?? path}`,
    );
  }
}

/**
 * The content is often a secret, so the result has its own `invocation`, in place of one that would
 * show it at -vvv.
 */
function* placeContent(
  task: Task,
  dest: string,
  content: Buffer,
  options: PlaceOptions,
): SyncPlan<Fields> {
  const invocation = { module_args: { dest, content: 'VALUE_SPECIFIED_IN_NO_LOG_PARAMETER' } };
  // To preserve the mode, Ansible takes that of its own temporary file.
  const mode = options.mode === 'preserve' ? 0o600 : options.mode;
  try {
    return {
      ...(yield* placeFile(task, dest, { content, label: 'content' }, { ...options, mode })),
      invocation,
    };
  } catch (error) {
    return { ...(unforeseenFields(error, task) ?? failureFields(error)), invocation };
  }
}

export default defineModule({
  name: 'copy',
  summary: 'Puts a file, a tree or a given text in place.',
  notes: [
    'In a tree, `mode` is for the files and `directory_mode` for the directories, also with `remote_src`. ' +
      'Without them, what is new in a tree from the host gets the mode of its source.',
    'The directory that receives a tree keeps its owner and mode if it exists. ' +
      'So does all else that it holds.',
    '`checksum` is checked on every run, also when the file is already in place.',
  ],
  options: {
    src: {
      type: 'path',
      doc: 'A file or directory. With a final slash, only what the directory holds is copied.',
    },
    content: {
      type: 'raw',
      doc: 'The text itself, in place of `src`. A list or a dict is written as JSON.',
    },
    dest: {
      type: 'path',
      doc: 'Where it goes; required. With a final slash it is a directory, made if need be.',
    },
    remote_src: {
      type: 'bool',
      default: false,
      doc: '`src` is a path on the host, not a file of the repository.',
    },
    decrypt: { type: 'bool', default: true, doc: 'Decrypt the files that are vaults.' },
    local_follow: {
      type: 'bool',
      doc:
        'Copy what the links in a tree lead to, not the links. ' +
        'True by default, except with `remote_src`.',
    },
    ...PLACE_OPTIONS,
  },
  returns: PLACE_RETURNS,
  prepare({ content, dest, ...given }, controller) {
    if (!dest) throw new ModuleFailure('dest is required');
    const options = { dest, ...given };
    const { src, remote_src, decrypt } = options;
    if (src && content !== undefined)
      throw new ModuleFailure('src and content are mutually exclusive');
    if (content !== undefined) return { ...options, origin: 'content', source: bytesOf(content) };
    if (!src) throw new ModuleFailure('src (or content) is required');
    if (remote_src) return { ...options, origin: src, source: src };
    const ending = /\/\.?$/.test(src) ? '/' : '';
    const withEnding = (path: string): string => path.replace(/(?<=.)\/\.?$/, '') + ending;
    const origin = controller.findFile('files', src);
    return {
      origin: withEnding(origin),
      source: withEnding(stage(controller, origin, decrypt)),
      ...options,
    };
  },
  traits: {
    sources: ['src', 'source'],
    repositoryFile: { option: 'src', folder: 'files' },
    care: ({ force }) => (force ? 'content' : 'attributes'),
  },
  *plan(options, task) {
    const { source, origin, dest } = options;
    if (typeof source !== 'string') return yield* placeContent(task, dest, source, options);
    const info = statOf(source);
    if (!info) throw new MissingFailure(`Source ${origin} not found`);
    if (!mayAccess(source, constants.R_OK))
      throw new ModuleFailure(`Source ${origin} not readable`);
    if (info.isDirectory()) {
      yield* copyTree(task, source, info, dest, options);
      if (!options.remote_src) return { dest: childPath(dest, ''), src: origin };
      return { dest, src: origin, checksum: null, md5sum: null, ...fileFields(dest) };
    }
    if (!info.isFile()) {
      throw new ModuleFailure(`Cannot copy ${origin}: it is not a file`);
    }
    const file = {
      content: contentOf(source, info),
      label: origin,
      name: basename(origin),
      isPrivate: options.remote_src && isPrivate(info),
    };
    const mode = permissionsOf(info);
    return yield* placeFile(
      task,
      dest,
      file,
      options.mode === 'preserve' ? { ...options, mode } : options,
    );
  },
});
