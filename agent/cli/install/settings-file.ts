// The two files that tell the service what to do: its settings, and its variables.
import { chmodSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import template from '../../../packaging/kedge.yml' with { type: 'text' };
import { writeDurably } from '../../host/durable.ts';
import { permissionsOf, readBytes, readText, realPath, statOf } from '../../host/files.ts';
import { parseEnvironmentFile, withVariables } from '../../settings/environment-file.ts';
import { defaultSettings, parseSettings, type Settings } from '../../settings/settings.ts';
import { SYSTEM_SETTINGS_FOLDER } from '../../settings/settings.ts';
import { errorCode, KedgeError, messageOf } from '../../values/errors.ts';
import { decodeSource } from '../../values/source-text.ts';
import { encodeText } from '../../values/text.ts';
import { printWarning } from '../complaints.ts';
import type { Keys } from './flags.ts';
import { withKeys } from './settings-text.ts';
import { asOwner, isDelegated, onDisk, type Say, type Target } from './target.ts';

function writePrivately(path: string, text: string): void {
  // Only the last folder is private: those above it, such as ~/.config, are not kedge's.
  mkdirSync(join(path, '../..'), { recursive: true });
  writeDurably(realPath(path), encodeText(text));
}

/** The settings file as an installation will leave it. Nothing is written before `save`. */
export class SettingsFile {
  readonly settings: Settings;
  readonly repoBefore: string | undefined;
  private readonly path: string;
  private readonly before: string | undefined;
  private readonly after: string;

  constructor(
    private readonly target: Target,
    keys: Keys,
  ) {
    const path = onDisk(target, target.settingsFile);
    const bytes = this.asOwner(() => readBytes(path), path);
    this.path = path;
    this.before = bytes && decodeSource(bytes, path);
    const text = this.before ?? template;
    const { repo, lifelineMs } = this.parse(text);
    this.repoBefore = repo;
    // A host that is managed already keeps its behaviour.
    const isNew = repo === undefined && lifelineMs === undefined;
    const all: Keys = new Map(isNew ? [['lifeline', '2m'], ...keys] : keys);
    this.after = this.asOwner(() => withKeys(text, all, path));
    try {
      this.settings = this.asOwner(() => defaultSettings(this.parse(this.after)));
    } catch (error) {
      // Its line is not in the file yet.
      if (error instanceof KedgeError) error.position = undefined;
      throw error;
    }
  }

  save(say: Say): void {
    const done = this.asOwner(() => {
      const stats = statOf(this.path);
      if (!stats || this.after !== this.before) {
        writePrivately(this.path, this.after);
        return `Wrote ${this.path}`;
      }
      if ((permissionsOf(stats) & 0o077) === 0) return undefined;
      chmodSync(this.path, 0o600);
      return `Made ${this.path} private`;
    });
    if (done !== undefined) say(done);
  }

  private parse(text: string): Partial<Settings> {
    return this.asOwner(() => parseSettings(Buffer.from(text), this.path));
  }

  private asOwner<Result>(work: () => Result, path = this.path): Result {
    try {
      return asOwner(this.target, work);
    } catch (error) {
      if (errorCode(error) === undefined) throw error;
      throw new KedgeError(`${this.target.owner.name} cannot use ${path}: ${messageOf(error)}`);
    }
  }
}

/** The service's variables, with those that a move adds. */
export class EnvironmentFile {
  readonly variables: Record<string, string>;
  private readonly path: string;
  private readonly before: string;
  private readonly after: string;

  constructor(target: Target, added: Readonly<Record<string, string>>) {
    this.path = onDisk(target, target.environmentFile);
    this.before = readText(this.path) ?? '';
    this.after = withVariables(this.before, added);
    this.variables = parseEnvironmentFile(this.after);
  }

  save(say: Say): void {
    if (this.after === this.before) return;
    writePrivately(this.path, this.after);
    say(`Wrote ${this.path}`);
  }
}

/** Root's settings may have been prepared for a service that turns out to run as someone else. */
export function warnOfUnreadSettings(target: Target): void {
  const file = join(SYSTEM_SETTINGS_FOLDER, 'kedge.yml');
  if (!isDelegated(target) || !/^[^#\s]/m.test(target.machine.read(file) ?? '')) return;
  const { owner, settingsFile } = target;
  printWarning(
    `${file} is not read, since kedge runs as ${owner.name}. Move its keys to ${settingsFile}`,
  );
}
