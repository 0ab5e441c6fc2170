import { basename } from 'node:path';
import { isChroot } from '../../../facts/platform.ts';
import { listFolder, lstatOf, readLink, readText } from '../../../host/files.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { hasInitScript, isEnabledInRunlevel } from './init-script.ts';
import { parseStatus, type Systemctl, type UnitStatus } from './systemctl.ts';

const LINKS = '/etc/systemd/system';
const VENDOR_FOLDERS = ['/lib/systemd/system', '/usr/lib/systemd/system'];
const UNIT_TYPES = /\.(service|socket|device|mount|automount|swap|target|path|timer|slice|scope)$/;

/** `fixed` is a unit with no [Install] section, which others pull in: there is nothing to enable or disable. */
export type Enablement = 'enabled' | 'disabled' | 'fixed';

function targetOf(path: string): string | undefined {
  return lstatOf(path)?.isSymbolicLink() ? readLink(path) : undefined;
}

/** Whether /etc has one of the links that enabling a unit makes. */
function isLinked(id: string): boolean {
  return listFolder(LINKS).some((entry) =>
    /\.(wants|requires|upholds)$/.test(entry)
      ? lstatOf(`${LINKS}/${entry}/${id}`) !== undefined
      : entry !== id && basename(targetOf(`${LINKS}/${entry}`) ?? '') === id,
  );
}

/** What is known of a unit. One `systemctl show` tells nearly always. */
export class Unit {
  private constructor(
    private readonly systemctl: Systemctl,
    private readonly name: string,
    /** Empty where no manager runs to ask. */
    readonly status: UnitStatus,
    /** What `is-enabled` said, if it had to be asked. */
    private readonly fileState?: string,
  ) {}

  static async inspect(systemctl: Systemctl, name: string): Promise<Unit> {
    const shown = systemctl.scope === 'global' ? undefined : await systemctl.ask('show', name);
    const status = parseStatus(shown?.stdout ?? '');
    if (status.LoadState !== undefined) return new Unit(systemctl, name, status);
    const { stdout, stderr } = await systemctl.ask('is-enabled', name);
    if (stdout === '' && /connect to bus/.test(stderr)) throw new ModuleFailure(stderr.trim());
    return new Unit(systemctl, name, {}, stdout.trim() || 'not-found');
  }

  /** The unit's own name, where it was given by an alias. */
  get id(): string {
    return this.status.Id ?? (UNIT_TYPES.test(this.name) ? this.name : `${this.name}.service`);
  }

  private get scriptName(): string | undefined {
    const name = this.id.replace(/\.service$/, '');
    return this.systemctl.scope === 'system' && hasInitScript(name) ? name : undefined;
  }

  get exists(): boolean {
    return (this.fileState ?? this.status.LoadState) !== 'not-found' || this.scriptName !== undefined;
  }

  /** Whether masking or unmasking has anything to do. The links tell, since systemd may not have seen them yet. */
  needsMasking(masked: boolean): boolean {
    if (this.systemctl.scope !== 'system')
      return masked !== (this.fileState ?? this.status.LoadState ?? '').startsWith('masked');
    const isMaskedIn = (folder: string): boolean => targetOf(`${folder}/${this.id}`) === '/dev/null';
    return masked ? ![LINKS, ...VENDOR_FOLDERS].some(isMaskedIn) : isMaskedIn(LINKS);
  }

  /** Undefined where the manager is offline, as while an image is built. */
  get activeState(): string | undefined {
    const { env } = this.systemctl.task;
    if (this.status.ActiveState !== undefined || env.SYSTEMD_OFFLINE === '1' || isChroot(env)) {
      return this.status.ActiveState;
    }
    throw new ModuleFailure('Service is in unknown state', { status: this.status });
  }

  private async readFileState(): Promise<string> {
    const remembered = this.status.UnitFileState;
    if (this.fileState !== undefined) return this.fileState;
    // systemd remembers this until it is reloaded, so it counts only where the links agree.
    const isCurrent = this.systemctl.scope === 'system' && isLinked(this.id) === (remembered === 'enabled');
    return remembered && isCurrent ? remembered : (await this.systemctl.ask('is-enabled', this.id)).stdout.trim();
  }

  async enablement(): Promise<Enablement> {
    const state = await this.readFileState();
    const script = this.scriptName;
    if (state === 'enabled') return 'enabled';
    if (script !== undefined && ['generated', 'not-found', ''].includes(state)) {
      return isEnabledInRunlevel(script) ? 'enabled' : 'disabled';
    }
    if (['static', 'generated', 'transient', 'alias'].includes(state)) return 'fixed';
    if (state !== 'indirect' && state !== 'enabled-runtime') return 'disabled';
    const text = readText(this.status.FragmentPath ?? '') ?? '';
    if (/^\s*(WantedBy|RequiredBy|UpheldBy|Alias)\s*=\s*\S/m.test(text)) return 'disabled';
    // Enabling such a unit enables the others that it names.
    const others = Array.from(
      text.matchAll(/^\s*Also\s*=(.*)/gm),
      ([, names = '']) => names.match(/\S+/g) ?? [],
    ).flat();
    if (others.length === 0) return 'fixed';
    return /^disabled/m.test((await this.systemctl.ask('is-enabled', ...others)).stdout) ? 'disabled' : 'enabled';
  }
}
