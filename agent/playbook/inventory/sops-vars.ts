// The vars plugin community.sops.sops.
import { join } from 'node:path';
import { listFolder, realPath, statOf } from '../../host/files.ts';
import { namesIn } from '../../host/sops/open.ts';
import type { SopsRequest } from '../../host/sops/options.ts';
import { formatOfPath, NoKeyError, NotEncryptedError } from '../../host/sops/tree.ts';
import { parseBoolean } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError, ParseError } from '../../values/errors.ts';
import { repr } from '../../values/repr.ts';
import { decodeSource } from '../../values/source-text.ts';
import { readStored, type DataFiles } from '../data-files.ts';
import { loadSopsVariables } from '../../host/sops/variables.ts';
import { sopsSetting } from '../sops-files.ts';
import { folderPlugin, type VarsPlugin } from './vars-plugin.ts';

const EXTENSIONS = '.sops.yml, .sops.yaml, .sops.json';

function filesUnder(
  folder: string,
  extensions: readonly string[],
  above: readonly string[] = [],
): string[] {
  const real = realPath(folder);
  if (above.includes(real)) return [];
  const names = listFolder(folder).filter((name) => !name.startsWith('.'));
  return names.flatMap((name) => {
    const path = join(folder, name);
    const info = statOf(path);
    if (info?.isDirectory())
      return name.includes('.') ? [] : filesUnder(path, extensions, [...above, real]);
    return info?.isFile() && extensions.some((ending) => name.endsWith(ending)) ? [path] : [];
  });
}

function filesOf(folder: string, name: string, extensions: readonly string[]): string[] {
  const own = extensions
    .map((ending) => join(folder, name + ending))
    .find((path) => statOf(path)?.isFile());
  const inner = statOf(join(folder, name))?.isDirectory()
    ? filesUnder(join(folder, name), extensions)
    : [];
  return own === undefined ? inner : [own, ...inner];
}

/**
 * A file that is for other hosts still shows its names. Each becomes a lookup, which says why the
 * file does not open to whoever uses it. So it fails no run that does without it, and no default
 * stands in for it.
 */
function closedVariables(request: SopsRequest & { file: string }): Dict {
  const lookup = (name: string): string =>
    `lookup('community.sops.sops', ${repr(request.file)}, extract=${repr(`["${name}"]`)})`;
  return new Dict(namesIn(request).map((name) => [name, `{{ ${lookup(name)} }}`]));
}

export function sopsVars({ keyring }: DataFiles, warn: (message: string) => void): VarsPlugin {
  const { config } = keyring;
  const setting = (key: string): string | undefined =>
    sopsSetting(config, `ANSIBLE_VARS_SOPS_PLUGIN_${key.toUpperCase()}`, key);
  const extensions = (setting('valid_extensions') ?? EXTENSIONS).match(/[^\s,"'[\]]+/g) ?? [];
  const onPlain = setting('handle_unencrypted_files') ?? 'error';
  const isOff =
    parseBoolean(config.surroundings.env.SOPS_ANSIBLE_AWX_DISABLE_VARS_PLUGIN_TEMPORARILY) === true;

  const read = (file: string): Dict => {
    const format = formatOfPath(file);
    const request = {
      text: decodeSource(readStored(file), file),
      file,
      input: format,
      output: format,
    };
    try {
      return loadSopsVariables(keyring.openSops(request), file);
    } catch (error) {
      if (error instanceof NoKeyError) return closedVariables(request);
      if (!(error instanceof KedgeError)) throw error;
      if (!(error instanceof NotEncryptedError) || !['skip', 'warn'].includes(onPlain)) {
        throw new ParseError(error.message, { hint: error.hint, cause: error });
      }
      if (onPlain === 'warn') warn(`${file} is skipped, because sops has not encrypted it`);
      return new Dict();
    }
  };
  return folderPlugin(
    (folder, name) => (isOff ? [] : filesOf(folder, name, extensions).map(read)),
    warn,
  );
}
