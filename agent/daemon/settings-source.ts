// Where the agent's settings come from, and whether they can still be used.
import { statOf } from '../host/files.ts';
import { errorText } from '../report/task-event.ts';
import { keepSettings } from '../settings/last-good.ts';
import type { Settings } from '../settings/settings.ts';

export class SettingsSource {
  /** They may be the last good ones. */
  readonly first: Settings;
  isBroken: boolean;
  private stamp: string;

  /** Throws if there are no settings to start with. */
  constructor(private readonly load: () => Settings) {
    this.first = load();
    this.stamp = this.stampNow();
    this.isBroken = this.first.fault !== undefined;
    keepSettings(this.first, 'read');
  }

  /** Whether the file is another than the one that was last read. */
  hasChanged(): boolean {
    return this.stampNow() !== this.stamp;
  }

  changedAt(): number {
    return statOf(this.first.file ?? '')?.ctimeMs ?? Infinity;
  }

  /** The settings as they are now, or why they cannot be used. */
  read(): { settings?: Settings; fault?: string } {
    this.stamp = this.stampNow();
    const outcome = this.tryLoad();
    this.isBroken = outcome.fault !== undefined;
    return outcome;
  }

  private tryLoad(): { settings?: Settings; fault?: string } {
    try {
      const settings = this.load();
      if (settings.fault !== undefined) return { fault: settings.fault };
      return settings.stateDir === this.first.stateDir
        ? { settings }
        : { fault: "a new 'state_dir' takes a restart" };
    } catch (error) {
      return { fault: errorText(error) };
    }
  }

  private stampNow(): string {
    const { file } = this.first;
    const stats = file === undefined ? undefined : statOf(file);
    return `${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`;
  }
}
