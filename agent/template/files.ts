import { readFileSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { findUser } from '../host/accounts.ts';
import { parseCache } from '../host/parse-cache.ts';
import { behaves } from '../values/behaviours.ts';
import { Dict } from '../values/dict.ts';
import { KedgeError, messageOf } from '../values/errors.ts';
import { formatFields } from '../values/format-fields.ts';
import { str } from '../values/repr.ts';
import { decodeSource } from '../values/source-text.ts';
import { decodeBytes } from '../values/text.ts';
import { DateTime } from '../values/time/datetime.ts';
import { strftime } from '../values/time/strftime.ts';
import { Unsafe, type Value } from '../values/value.ts';
import { isVault } from '../values/vault.ts';
import type { Template } from './runtime/frame.ts';
import type { Scope, SiteServices } from './scope.ts';
import type { FileOptions } from './settings.ts';
import { parse, type Syntax } from './syntax/parse.ts';

/**
 * A template's text. Bytes that are not UTF-8, and a UTF-8 BOM, pass through to the output, as in
 * Ansible.
 */
export function readTemplate(path: string, site: SiteServices): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new KedgeError(`could not read the template ${path}: ${messageOf(error)}`, {
      cause: error,
    });
  }
  const isEncrypted = isVault(bytes);
  if (isEncrypted) bytes = site.decrypt(bytes.toString('latin1'));
  const isUtf16 = bytes.length > 1 && [0xfffe, 0xfeff].includes(bytes.readUInt16BE());
  const text = isUtf16 ? decodeSource(bytes, path) : decodeBytes(bytes);
  // What follows a #jinja2 line is parsed without it.
  if (!isEncrypted) parseCache?.offer(path, () => [text, text.slice(text.indexOf('\n') + 1)]);
  return text;
}

/** Where the `include`, `import` and `extends` of a template file seek. */
export function includeFolders(path: string, scope: Scope, ownFolderFirst = false): string[] {
  const both = (folder: string): string[] => [join(folder, 'templates'), folder];
  const own = dirname(path);
  const shared = scope.searchPath.flatMap(both);
  return [...new Set(ownFolderFirst ? [own, ...shared] : [...shared, ...both(own)])];
}

export function findInclude(name: string, folders: readonly string[]): string | undefined {
  if (name.split('/').includes('..')) return undefined;
  return folders.map((folder) => join(folder, name)).find(isFile);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/**
 * The variables that tell a template about itself. Few templates read any but `ansible_managed`.
 */
export function fileVariables(path: string, options: FileOptions, scope: Scope): Dict {
  const { site } = scope;
  const modified = (): number => statSync(path).mtimeMs / 1000;
  const destination = options.destination;
  const variables = new Dict()
    .set('template_path', new Unsafe(options.name ?? path))
    .defer('template_fullpath', () => new Unsafe(resolve(path)))
    .set('template_destpath', destination === undefined ? null : new Unsafe(destination))
    .defer('template_host', () => hostname())
    .defer('template_uid', () => ownerOf(path))
    .defer('template_mtime', () => DateTime.fromEpoch(modified()))
    .defer('template_run_date', () => DateTime.now())
    .defer('ansible_managed', () =>
      managedText(str(site.setting('DEFAULT_MANAGED_STR') ?? 'Ansible managed'), modified),
    );
  if (behaves('ownAnsibleManaged') && scope.variable('ansible_managed') !== undefined)
    variables.delete('ansible_managed');
  return options.variables ? variables.update(options.variables) : variables;
}

function ownerOf(path: string): Value {
  const { uid } = statSync(path);
  return findUser(uid)?.name ?? uid;
}

/**
 * The setting may hold `{file}`, `{host}`, `{uid}`, the codes of strftime, and templates with
 * doubled braces.
 */
function managedText(setting: string, modified: () => number): string {
  if (!/[{}%]/.test(setting)) return setting;
  const fields = new Map(
    Object.entries({ file: 'template_path', host: 'template_host', uid: 'template_uid' }),
  );
  const keyword = (name: string): Value | undefined =>
    fields.has(name) ? `{{ ${fields.get(name)} }}` : undefined;
  return strftime(formatFields(setting, { args: [], keyword }), modified());
}

/** Reads and parses the template that an `include`, `import` or `extends` names. */
export function loadTemplate(
  name: string,
  folders: readonly string[],
  syntax: Syntax,
  site: SiteServices,
): Template | undefined {
  const file = findInclude(name, folders);
  if (file === undefined) return undefined;
  const ownSyntax = { ...syntax, verbatimStrings: false, linesBefore: 0 };
  return { file, body: parse(readTemplate(file, site), ownSyntax, file) };
}
