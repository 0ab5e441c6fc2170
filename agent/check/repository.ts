import { dirname, join } from 'node:path';
import { isInside, statOf } from '../host/files.ts';
import { Dict } from '../values/dict.ts';
import type { Position } from '../values/errors.ts';
import type { Value } from '../values/value.ts';
import { Absences } from './absences.ts';
import { Findings, isNearer, type Reach } from './findings.ts';
import { readLayout, type Layout } from './layout.ts';
import { peekYaml } from './peek.ts';
import { VariableIndex } from './variables.ts';

/** The collection whose source a folder is, if any. */
export function collectionAt(folder: string): string | undefined {
  const manifest = peekYaml(join(folder, 'galaxy.yml'));
  const part = (key: string): Value | undefined =>
    manifest instanceof Dict ? manifest.get(key) : undefined;
  const namespace = part('namespace');
  const name = part('name');
  return typeof namespace === 'string' && typeof name === 'string'
    ? `${namespace}.${name}`
    : undefined;
}

/**
 * All that is known of a folder that is being checked. It may hold several sites, each with its own
 * ansible.cfg.
 */
export class Repository {
  readonly findings = new Findings();
  readonly layout: Layout;
  readonly absences: Absences;
  readonly variables: VariableIndex;
  readonly handlerNames: string[] = [];
  readonly notifications: { name: string; position: Position; reach: Reach; isFatal: boolean }[] =
    [];
  /** The groups and hosts that `group_by` and `add_host` make, as globs. */
  readonly madeNames: string[] = [];
  private readonly visited = new Map<string, Reach>();

  constructor(readonly root: string) {
    this.layout = readLayout(root);
    this.absences = new Absences(root, this.layout, this.findings);
    this.variables = new VariableIndex(this.layout);
  }

  /** False if this has been looked at already, from as near as now. */
  enter(key: string): boolean {
    const { reach } = this.findings.focus;
    const before = this.visited.get(key);
    if (before !== undefined && !isNearer(reach, before)) return false;
    this.visited.set(key, reach);
    return true;
  }

  hasVisited(key: string): boolean {
    return this.visited.has(key);
  }

  /**
   * The folder from which a file is run: the nearest with an ansible.cfg or that is a collection,
   * or else the top.
   */
  homeOf(path: string): string {
    const isHome =
      statOf(path)?.isDirectory() && (statOf(join(path, 'ansible.cfg')) || collectionAt(path));
    if (isHome || path === this.root) return path;
    return isInside(path, this.root) ? this.homeOf(dirname(path)) : this.root;
  }
}
