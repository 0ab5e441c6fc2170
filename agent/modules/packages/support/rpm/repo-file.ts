import { ensureAbsent, ensureFile, type WriteOptions } from '../../../kit/files.ts';
import type { SyncPlan } from '../../../kit/module.ts';
import type { Task } from '../../../kit/task.ts';
import { TextFile } from '../../../kit/text-file.ts';

export type Settings = ReadonlyMap<string, string>;

export interface Section {
  name: string;
  settings: Map<string, string>;
  /** Its lines, from the heading to the last setting. */
  start: number;
  end: number;
}

function sameSettings(one: Settings, other: Settings): boolean {
  return one.size === other.size && [...one].every(([key, value]) => other.get(key) === value);
}

/** A .repo file of dnf or zypper, edited a section at a time. All else in it stays as it is. */
export class RepoFile {
  private readonly file: TextFile;
  readonly sections: Section[] = [];

  constructor(readonly text = '') {
    this.file = new TextFile(text);
    let key = '';
    this.file.lines.forEach((line, at) => {
      const name = /^\[(.+)\]/.exec(line)?.[1];
      if (name !== undefined)
        this.sections.push({ name, settings: new Map(), start: at, end: at + 1 });
      const section = this.sections.at(-1);
      if (name !== undefined || !section || /^\s*([#;]|$)/.test(line)) return;
      const [, newKey, value = ''] = /^([^\s=][^=]*?)\s*=(.*)$/.exec(line) ?? [];
      key = newKey ?? key;
      const continued = `${section.settings.get(key) ?? ''}\n${line.trim()}`;
      section.settings.set(key, (newKey === undefined ? continued : value).trim());
      section.end = at + 1;
    });
  }

  /**
   * With a section that has exactly these settings. `equals` is what stands between a key and its
   * value.
   */
  with(name: string, settings: Settings, equals: string): RepoFile {
    const [old, repeated] = this.sections.filter((section) => section.name === name);
    // A section that comes again overrides the first.
    if (repeated) return this.withoutSection(repeated).with(name, settings, equals);
    if (old && sameSettings(old.settings, settings)) return this;
    const body = [...settings].flatMap(([key, value]) =>
      `${key}${equals}${value.replaceAll('\n', '\n\t')}`.split('\n'),
    );
    const { lines } = this.file;
    const gap = lines.at(-1)?.trim() ? [''] : [];
    const section = [`[${name}]`, ...body];
    const edited = old
      ? lines.toSpliced(old.start, old.end - old.start, ...section)
      : [...lines, ...gap, ...section, ''];
    return new RepoFile(this.file.render(edited));
  }

  without(name: string): RepoFile {
    const old = this.sections.find((section) => section.name === name);
    return old ? this.withoutSection(old).without(name) : this;
  }

  private withoutSection({ start, end }: Section): RepoFile {
    const { lines } = this.file;
    const count = end - start + (lines[end]?.trim() === '' ? 1 : 0);
    return new RepoFile(this.file.render(lines.toSpliced(start, count)));
  }
}

/**
 * Writes a file, or deletes it if it has no repository left. A password is kept out of `--diff`.
 */
export function* saveRepoFile(
  task: Task,
  path: string,
  before: RepoFile,
  after: RepoFile,
  options: WriteOptions = {},
): SyncPlan<boolean> {
  if (after.sections.length === 0)
    return before.sections.length > 0 && (yield* ensureAbsent(task, path));
  const isSecret = /^\w*password\s*=/m.test(`${before.text}\n${after.text}`);
  return yield* ensureFile(task, path, after.text, {
    ...options,
    headers: isSecret ? false : undefined,
  });
}
