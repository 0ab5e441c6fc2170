import { join } from 'node:path';
import { statOf } from '../host/files.ts';
import type { Library, Loader } from '../playbook/plays/loader.ts';
import type { Context } from '../playbook/plays/model.ts';
import { roleFile, roleFolder } from '../playbook/plays/role.ts';
import type { TemplateSettings } from '../template/settings.ts';
import { Dict } from '../values/dict.ts';
import type { Position } from '../values/errors.ts';
import type { Value } from '../values/value.ts';
import type { Findings, Focus } from './findings.ts';
import { InertSite } from './inert-site.ts';
import { collectionAt, type Repository } from './repository.ts';

export interface TemplateUse {
  file: string;
  settings?: TemplateSettings;
  /** Where the templates that it includes are sought. */
  folders: readonly string[];
}

/**
 * One look at a site: the playbooks and roles that are run from one folder, with its ansible.cfg.
 */
export class Inspection {
  readonly findings: Findings;
  readonly site: InertSite;
  /**
   * It is a role or a collection for others to use, so each of its roles is a way in and its
   * playbooks are examples.
   */
  readonly isLibrary: boolean;
  readonly playbookFolders = new Set<string>();
  /** The roles that playbooks have led to. */
  readonly roles = new Set<string>();
  /** The roles that are named but not here, through no fault of the repository. */
  readonly absentRoles = new Set<string>();
  /** Each play's `hosts`, where it is written out. */
  readonly patterns: { pattern: string[]; position: Position }[] = [];
  private readonly library: Library;
  private readonly waiting: { focus: Focus; check: () => void }[] = [];

  /** The current folder must be `home`. It throws where ansible.cfg does not load. */
  constructor(
    readonly repository: Repository,
    readonly home: string,
    /** Roles and task files lead to each other. This is the way from a role to its tasks. */
    readonly checkTaskFile: (
      inspection: Inspection,
      loader: Loader,
      path: string,
      context: Context,
    ) => void,
  ) {
    this.findings = repository.findings;
    this.site = new InertSite();
    const { config, files, rolesPath, pluginPaths } = this.site;
    // The walk has no variables. What cannot be rendered as a playbook loads is found by the loader
    // itself.
    this.library = {
      config,
      files,
      rolesPath,
      pluginPaths,
      renderStatic: (raw) => raw,
      warn() {},
      deprecate() {},
    };
    const collection = collectionAt(home);
    if (collection !== undefined) this.site.pluginPaths.addCollection(collection, home);
    this.isLibrary = collection !== undefined || isPublishedRole(home);
  }

  /** A file's data; undefined where it does not parse. */
  load(file: string): Value | undefined {
    return this.findings.attempt({ file }, () => this.site.files.load(file));
  }

  loaderFor(folder: string, position: Position, source = new Dict()): Loader {
    const play = { position, folder, source, vars: new Dict(), varsFiles: [] };
    return { library: this.library, play, contents: { roles: [], handlers: [] } };
  }

  /**
   * Puts off a check until all roles are loaded, since each may bring plugins and files for the
   * others.
   */
  later(check: () => void): void {
    this.waiting.push({ focus: this.findings.focus, check });
  }

  catchUp(): void {
    for (const { focus, check } of this.waiting)
      this.findings.within({ subject: undefined, ...focus }, check);
    this.waiting.length = 0;
  }
}

/** A site may have a tasks/main.yml of its own, but no role's metadata or defaults. */
function isPublishedRole(folder: string): boolean {
  const has = (part: string): boolean => roleFile(roleFolder(folder), part) !== undefined;
  const isSite = ['local.yml', 'site.yml'].some((name) => statOf(join(folder, name)));
  return !isSite && has('tasks') && (has('meta') || has('defaults'));
}
