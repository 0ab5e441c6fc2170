import { existsSync } from 'node:fs';
import { isHostReadOnly } from '../../host/read-only.ts';
import { knownSecrets } from '../../values/secrets.ts';
import type { UnmetSecrets } from '../../values/secrets/known.ts';
import type { Span } from '../../values/secrets/secret-set.ts';
import type { EngineEvent } from '../events.ts';
import type { Site } from '../site.ts';
import { PastSecrets } from './past-secrets.ts';
import { sweepVaults } from './vault-sweep.ts';

/**
 * For a pull: masks the secrets that this run has not read too, and stores the fingerprints of
 * those that it has for later runs.
 */
export class SecretGuard implements UnmetSecrets {
  private readonly file: string | undefined;
  private readonly checkout = process.cwd();
  private past: PastSecrets | undefined;
  private hasSwept = false;

  constructor(private readonly site: Site) {
    this.file = site.request.pull?.fingerprintsFile;
    if (this.file !== undefined && existsSync(this.file)) this.openPast();
  }

  warnOfDamage(): void {
    if (this.past?.isDamaged)
      this.site.warn(`${this.file} is damaged, so secrets of earlier runs may be shown.`);
  }

  spansIn(text: string): Span[] {
    return this.past?.spansIn(text) ?? [];
  }

  learn(): void {
    if (this.hasSwept) return;
    this.hasSwept = true;
    const { files, request } = this.site;
    if (files.keyring.sources().length === 0) return;
    sweepVaults(
      files.keyring,
      request,
      this.checkout,
      (vault) => this.openPast()?.noteVault(vault) ?? true,
    );
  }

  /** Called before an event goes to those who show or store it. */
  beforeEvent(event: EngineEvent): void {
    if (this.mayShowHostText(event)) this.learn();
    if (event.type === 'task_end') this.save();
  }

  save(): void {
    if ((this.past || knownSecrets().size > 0) && !isHostReadOnly()) this.openPast()?.save();
  }

  private mayShowHostText(event: EngineEvent): boolean {
    if (!('result' in event))
      return event.type === 'error' || (event.type === 'notice' && event.level === 'warning');
    const { status, showsDiff, alwaysShown } = event;
    if (status === 'failed' || (status === 'changed' && showsDiff)) return true;
    return alwaysShown || this.site.verbosity > 0;
  }

  private openPast(): PastSecrets | undefined {
    if (this.past || this.file === undefined) return this.past;
    return (this.past = new PastSecrets(this.file));
  }
}
