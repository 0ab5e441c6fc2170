import { join, resolve } from 'node:path';
import { readBytes, statOf } from '../../host/files.ts';
import { expandPath } from '../../host/paths.ts';
import type { Environment } from '../../host/programs.ts';
import { errorCode, EXIT, KedgeError } from '../../values/errors.ts';
import { parseIni, type IniSections } from '../../values/ini.ts';
import { decodeIni } from '../ini-text.ts';

export interface ConfigFile {
  path: string;
  sections: IniSections;
}

const NAME = 'ansible.cfg';
const WRITABLE_BY_ALL = 0o002;

function candidates(cwd: string, env: Environment, warnings: string[]): string[] {
  const paths: string[] = [];
  if (env.ANSIBLE_CONFIG !== undefined) {
    const named = resolve(cwd, expandPath(env.ANSIBLE_CONFIG, env));
    paths.push(statOf(named)?.isDirectory() ? join(named, NAME) : named);
  }
  const local = join(cwd, NAME);
  if (!((statOf(cwd)?.mode ?? 0) & WRITABLE_BY_ALL)) paths.push(local);
  else if (statOf(local) && !paths.some(statOf)) {
    warnings.push(
      `kedge is being run in a world writable directory (${cwd}), ` +
        'ignoring it as an ansible.cfg source.',
    );
  }
  return [...paths, expandPath(`~/.${NAME}`, env), `/etc/ansible/${NAME}`];
}

function parse(bytes: Buffer, path: string): IniSections {
  try {
    return parseIni(decodeIni(bytes, path), path, { inlineComments: true });
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    const details = { position: error.position, hint: error.hint, exitCode: EXIT.options };
    throw new KedgeError(`Error reading config file (${path}): ${error.message}`, details);
  }
}

/** The first ansible.cfg in Ansible's search order that can be read. */
export function readConfigFile(
  cwd: string,
  env: Environment,
  warnings: string[],
): ConfigFile | undefined {
  for (const path of candidates(cwd, env, warnings)) {
    try {
      const bytes = readBytes(path);
      if (bytes) return { path, sections: parse(bytes, path) };
    } catch (error) {
      if (errorCode(error) === undefined) throw error;
      warnings.push(`Skipping ${path}, which cannot be read (${errorCode(error)}).`);
    }
  }
  return undefined;
}
