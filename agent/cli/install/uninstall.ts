import { renameSync, rmdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { runLockOf } from '../../settings/places.ts';
import { lastGoodFileOf } from '../../settings/last-good.ts';
import { KEYS } from '../../settings/keys.ts';
import { defaultSettings, parseSettings } from '../../settings/settings.ts';
import template from '../../../packaging/kedge.yml' with { type: 'text' };
import { cacheFolder } from '../../host/cache.ts';
import {
  isPrivate,
  listFolder,
  lstatOf,
  readBytes,
  readText,
  realPath,
  statOf,
} from '../../host/files.ts';
import { lockHolder } from '../../host/lock.ts';
import { ownUnit } from '../../host/systemd.ts';
import { KedgeError } from '../../values/errors.ts';
import { printWarning } from '../complaints.ts';
import { readReplaced, turnOnJobs } from './move/replaced.ts';
import { Systemctl } from './systemctl.ts';
import { asOwner, isDelegated, onDisk, type Say, type Target } from './target.ts';
import { AGENT, UNITS } from './unit-names.ts';
import { removeUnits } from './units.ts';

/**
 * What kedge keeps, all private, in a state folder. One that the settings name may hold other
 * people's files too.
 */
const STATE_NAMES =
  /^(agent-lock|outbox-lock|lock|report-key|bin|checkouts|history|spool|secret-fingerprints\.jsonl|control\.sock|(default-checkout|handover|outbox|pause|fetch-trouble|started-with)\.json)$/;

function stateFolderOf(target: Target, settingsFiles: string[]): string {
  const file = settingsFiles.find((path) => statOf(path));
  const bytes = file === undefined ? undefined : readBytes(file);
  const usual =
    target.scope === 'system' && !isDelegated(target)
      ? KEYS.stateDir.default
      : defaultSettings().stateDir;
  return onDisk(target, (bytes && parseSettings(bytes, file ?? '').stateDir) ?? usual);
}

function removeState(stateDir: string, usualDir: string, say: Say): void {
  if (!statOf(stateDir)) return;
  const holder = lockHolder(runLockOf({ stateDir })) ?? lockHolder(join(stateDir, 'agent-lock'));
  if (holder !== undefined)
    throw new KedgeError(`Process ${holder} is still using ${stateDir}`, {
      hint: 'Try again when it has ended.',
    });
  for (const name of listFolder(stateDir)) {
    const path = join(stateDir, name);
    if (stateDir === usualDir || (STATE_NAMES.test(name) && isPrivate(lstatOf(path))))
      rmSync(path, { recursive: true });
  }
  const others = listFolder(stateDir);
  if (others.length > 0)
    printWarning(`${stateDir} stays, for it also holds ${others.slice(0, 5).join(', ')}`);
  else if (realPath(stateDir) === stateDir) rmdirSync(stateDir);
  say(`Removed the state in ${stateDir}`);
}

/** A folder that KEDGE_CACHE_DIR names may not be kedge's alone. */
function removeCache({ machine }: Target): void {
  const folder =
    !machine.isImage && process.env.KEDGE_CACHE_DIR === undefined ? cacheFolder() : undefined;
  if (folder) rmSync(folder, { recursive: true, force: true });
}

function retireUnits(target: Target, say: Say): void {
  const systemctl = new Systemctl(target);
  for (const unit of UNITS) {
    if (systemctl.isEnabled(unit)) {
      systemctl.setEnabled(unit, false);
      say(`Disabled ${unit}`);
    }
    const state = systemctl.stateOf(unit);
    if (state === 'failed') systemctl.order('reset-failed', unit);
    // A pull that runs this as a task ends by itself. The agent knows how to be stopped from
    // within.
    if (['failed', 'inactive'].includes(state) || (unit !== AGENT && unit === ownUnit()?.name))
      continue;
    systemctl.order('stop', unit);
    say(`Stopped ${unit}`);
  }
  removeUnits(target, say);
  systemctl.order('daemon-reload');
}

/**
 * The settings may hold someone's work, so without `stateDir`, which a purge names, they are only
 * put aside.
 */
function removeOwnFiles(target: Target, stateDir: string | undefined, say: Say): void {
  const file = onDisk(target, target.settingsFile);
  const aside = `${file}.old`;
  rmSync(lastGoodFileOf(file), { force: true });
  if (stateDir !== undefined) {
    removeState(stateDir, stateFolderOf(target, []), say);
    removeCache(target);
    for (const path of [file, aside].filter((path) => lstatOf(path))) {
      rmSync(path);
      say(`Removed ${path}`);
    }
  } else if (lstatOf(file) && readText(file) !== template) {
    renameSync(file, aside);
    say(`Renamed ${file} to ${basename(aside)}`);
  }
}

export function uninstall(
  target: Target,
  { purge, toCron }: { purge: boolean; toCron: boolean },
  print: Say,
): void {
  const replaced = readReplaced(target);
  if (toCron && !replaced) {
    throw new KedgeError('kedge has turned off no ansible-pull job on this host', {
      hint: 'Leave out --to-cron, and put the job back yourself.',
    });
  }
  const file = onDisk(target, target.settingsFile);
  // Settings that do not parse must stop a purge before it starts, and nothing else.
  const stateDir = purge
    ? asOwner(target, () => stateFolderOf(target, [file, `${file}.old`]))
    : undefined;
  let isChanged = false;
  const say: Say = (line) => {
    isChanged = true;
    print(line);
  };
  retireUnits(target, say);
  if (toCron) turnOnJobs(target, say);
  asOwner(target, () => removeOwnFiles(target, stateDir, say));
  if (!isChanged) print('Nothing to change: kedge is not installed.');
  else {
    const user = isDelegated(target) ? ` --run-as ${target.owner.name}` : '';
    const state = purge ? '' : ` So does the state, until: kedge uninstall --purge${user}`;
    print(`\nThe checkout and all that the playbooks did stay.${state}`);
  }
  if (replaced && !toCron)
    print(
      'The ansible-pull job that kedge replaced stays off. To turn it on: ' +
        'kedge uninstall --to-cron',
    );
}
