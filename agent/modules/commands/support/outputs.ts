import { resolve } from 'node:path';
import { differenceFields } from '../../../host/differences.ts';
import { digestFile } from '../../../host/digest.ts';
import {
  formatMode,
  lstatOf,
  permissionsOf,
  readBytes,
  readLink,
  walkTree,
} from '../../../host/files.ts';
import { expandPath } from '../../../host/paths.ts';
import type { Fields } from '../../../values/convert.ts';
import { decodeBytes } from '../../../values/text.ts';
import type { Task } from '../../kit/task.ts';

const LARGEST_SHOWN = 100_000;

interface State {
  /**
   * Owner, mode and content. Times do not count: a command that writes the same bytes again has
   * changed nothing.
   */
  summary: string;
  text: string | undefined;
}

function stateOf(path: string, withText: boolean): State | undefined {
  const info = lstatOf(path);
  if (!info) return undefined;
  let content = 'folder';
  if (info.isFile()) content = `sha256 ${digestFile(path, 'sha256')}`;
  else if (info.isSymbolicLink()) content = `link to ${readLink(path)}`;
  const bytes =
    withText && info.isFile() && info.size <= LARGEST_SHOWN ? readBytes(path) : undefined;
  const summary = `mode ${formatMode(permissionsOf(info))}\nowner ${info.uid}:${info.gid}\n${content}\n`;
  return { summary, text: bytes && !bytes.includes(0) ? decodeBytes(bytes) : undefined };
}

function snapshot(roots: readonly string[], withText: boolean): Map<string, State | undefined> {
  const paths = roots.flatMap((root) => [
    root,
    ...(lstatOf(root)?.isDirectory() ? [...walkTree(root)].map(({ path }) => path) : []),
  ]);
  return new Map(paths.map((path) => [path, stateOf(path, withText)]));
}

function differenceOf(path: string, before: State | undefined, after: State | undefined): Fields {
  const isText =
    [before, after].every((state) => !state || state.text !== undefined) &&
    before?.text !== after?.text;
  const shown = (state: State | undefined): string => (isText ? state?.text : state?.summary) ?? '';
  return differenceFields({
    before: shown(before),
    after: shown(after),
    beforeHeader: path,
    afterHeader: path,
  });
}

/**
 * Notes a command's outputs before it runs. What it gives says, afterwards, whether and how they
 * changed.
 */
export function watchOutputs(outputs: readonly string[], folder: string, task: Task): () => Fields {
  const roots = outputs.map((path) => resolve(folder, expandPath(path, task.env)));
  const before = snapshot(roots, task.diffMode);
  return () => {
    const after = snapshot(roots, task.diffMode);
    const paths = [...new Set([...before.keys(), ...after.keys()])];
    const changed = paths.filter((path) => before.get(path)?.summary !== after.get(path)?.summary);
    const diff = task.diffMode
      ? changed.map((path) => differenceOf(path, before.get(path), after.get(path)))
      : undefined;
    return { changed: changed.length > 0, changed_outputs: changed, diff };
  };
}
