import { basename, dirname, join, resolve } from 'node:path';
import { attempt } from '../facts/read.ts';
import { isInside, listFolder, readText } from '../host/files.ts';
import { splitQualified } from '../playbook/plugins/routing.ts';
import { readRequirements } from '../source/requirements/parse.ts';
import type { Requirement } from '../source/requirements/requirement.ts';
import { Dict } from '../values/dict.ts';
import type { Position } from '../values/errors.ts';
import type { Findings } from './findings.ts';
import { isFolder, shownPath, type Layout } from './layout.ts';
import { peekYaml } from './peek.ts';

interface Submodule {
  path: string;
  position: Position;
}

const USUAL_NAME = /\/requirements\.ya?ml$/;

function absentSubmodules(root: string): Submodule[] {
  const file = join(root, '.gitmodules');
  const lines = (attempt(() => readText(file)) ?? '').split(/\r\n?|\n/);
  return lines.flatMap((text, index) => {
    const name = /^\s*path\s*=\s*"?(.*?)"?\s*$/.exec(text)?.[1];
    const path = resolve(root, name ?? '.');
    const isThere = isFolder(path) && listFolder(path).length > 0;
    return isThere ? [] : [{ path, position: { file, line: index + 1 } }];
  });
}

/**
 * Sites also keep their requirements under other names, for their own `ansible-galaxy install -r`.
 */
function mayListRequirements(file: string): boolean {
  if (!/requirement|galaxy|roles|collections|dependencies/.test(basename(file))) return false;
  const data = peekYaml(file);
  return (
    Array.isArray(data) || (data instanceof Dict && (data.has('roles') || data.has('collections')))
  );
}

/**
 * What a run will have and this folder does not: requirements, and submodules that are not checked
 * out.
 */
export class Absences {
  /** A role that a playbook uses is not here, so what seems to be missing may be in it. */
  lacksRoles = false;
  private readonly required: { requirement: Requirement; file: string }[];
  private readonly submodules: Submodule[];
  private readonly used = new Set<Submodule>();

  constructor(
    private readonly root: string,
    layout: Layout,
    private readonly findings: Findings,
  ) {
    this.submodules = absentSubmodules(root);
    this.required = layout.yaml.flatMap((file) =>
      this.read(file).map((requirement) => ({ requirement, file })),
    );
  }

  /** The requirements file that brings a role or a collection's part. */
  sourceOf(name: string): string | undefined {
    const collection = splitQualified(name)?.collection;
    const named = this.required.filter(({ requirement }) =>
      [name, collection].includes(requirement.name ?? ''),
    );
    // A collection from git or an archive tells its name only once it is fetched.
    const nameless = this.required.filter(
      ({ requirement }) => collection && requirement.name === undefined,
    );
    const files = (named.length > 0 ? named : nameless).map(({ file }) => file);
    return files.find((file) => USUAL_NAME.test(file)) ?? files[0];
  }

  /** Tells of a role or a playbook that requirements bring. False if none do. */
  noteRequired(
    what: string,
    name: string,
    position: Position,
    folders: readonly string[],
  ): boolean {
    const file = this.sourceOf(name);
    if (file === undefined) return false;
    const folder = dirname(file);
    const above = /\/(roles|collections)$/.test(folder) ? dirname(folder) : folder;
    const isInstalled =
      USUAL_NAME.test(file) && folders.some((each) => each === folder || each === above);
    const hint = isInstalled
      ? undefined
      : 'A pull does not read that file. ' +
        "Name it in a requirements.yml, or run 'kedge galaxy install -r' on it first.";
    const message =
      `the ${what} '${name}' comes from ${shownPath(file, this.root)}, ` +
      'and is not here to be checked';
    this.findings.add('warning', message, position, hint, 'absent');
    return true;
  }

  /** Tells of a name that leads into an absent submodule. False if it leads elsewhere. */
  noteSubmodule(name: string, paths: readonly string[], position: Position): boolean {
    const submodule = this.submodules.find(({ path }) =>
      paths.some((each) => isInside(each, path)),
    );
    if (!submodule) return false;
    if (this.findings.focus.reach === 'reached') this.used.add(submodule);
    const message = `'${name}' is in a submodule that is not here to be checked`;
    this.findings.add('warning', message, position, undefined, 'absent');
    return true;
  }

  reportSubmodules(): void {
    for (const submodule of this.submodules) {
      const message = `the submodule ${shownPath(submodule.path, this.root)} is not there`;
      const hint = isFolder(submodule.path)
        ? "Run 'git submodule update --init'. A pull fetches it by itself."
        : 'The commit has no such submodule. Add it again, or take it out of .gitmodules.';
      this.findings.add(
        this.used.has(submodule) ? 'broken' : 'warning',
        message,
        submodule.position,
        hint,
      );
    }
  }

  private read(file: string): Requirement[] {
    if (USUAL_NAME.test(file))
      return this.findings.attempt({ file }, () => readRequirements(file)) ?? [];
    return mayListRequirements(file) ? (attempt(() => readRequirements(file)) ?? []) : [];
  }
}
