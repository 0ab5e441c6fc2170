import { chmodSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import template from '../../../packaging/kedge.yml' with { type: 'text' };
import { defaultSettings, parseSettings, type Settings } from '../../settings/settings.ts';
import { writeDurably } from '../../host/durable.ts';
import { permissionsOf, readBytes, realPath, statOf } from '../../host/files.ts';
import { decodeSource } from '../../values/source-text.ts';
import type { Value } from '../../values/value.ts';
import { withKeys } from './settings-text.ts';
import { onDisk, type Say, type Target } from './target.ts';

/** A host that is managed already keeps its behaviour. */
function keysForNewHost(text: string, file: string): [string, Value][] {
  const { repo, lifelineMs } = parseSettings(Buffer.from(text), file);
  return repo === undefined && lifelineMs === undefined ? [['lifeline', '2m']] : [];
}

/** The settings file as an installation will leave it. Nothing is written before `save`. */
export class SettingsFile {
  readonly settings: Settings;
  private readonly path: string;
  private readonly before: string | undefined;
  private readonly after: string;

  constructor(target: Target, keys: ReadonlyMap<string, Value>) {
    this.path = onDisk(target, target.settingsFile);
    const bytes = readBytes(this.path);
    this.before = bytes && decodeSource(bytes, this.path);
    const text = this.before ?? template;
    this.after = withKeys(text, new Map([...keysForNewHost(text, this.path), ...keys]), this.path);
    this.settings = defaultSettings(parseSettings(Buffer.from(this.after), this.path));
  }

  /** Gives whether its text changed. */
  save(say: Say): boolean {
    const stats = statOf(this.path);
    if (stats && this.after === this.before) {
      if ((permissionsOf(stats) & 0o077) === 0) return false;
      chmodSync(this.path, 0o600);
      say(`Made ${this.path} private`);
      return false;
    }
    // Only the last folder is private: those above it, such as ~/.config, are not kedge's.
    mkdirSync(join(this.path, '../..'), { recursive: true });
    writeDurably(realPath(this.path), this.after);
    say(`Wrote ${this.path}`);
    return true;
  }
}
