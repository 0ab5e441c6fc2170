// The unit files. A package's own serve where they fit; else kedge writes them, for itself and
// these settings.
import { chmodSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import once from '../../../systemd/kedge-once.service' with { type: 'text' };
import pull from '../../../systemd/kedge-pull.service' with { type: 'text' };
import agent from '../../../systemd/kedge.service' with { type: 'text' };
import timer from '../../../systemd/kedge.timer' with { type: 'text' };
import userOnce from '../../../systemd/user/kedge-once.service' with { type: 'text' };
import userPull from '../../../systemd/user/kedge-pull.service' with { type: 'text' };
import userAgent from '../../../systemd/user/kedge.service' with { type: 'text' };
import userTimer from '../../../systemd/user/kedge.timer' with { type: 'text' };
import { writeDurably } from '../../host/durable.ts';
import { isSameFile, lstatOf, readText, statOf } from '../../host/files.ts';
import { ownCommand } from '../../host/programs.ts';
import { UNIT_MARK } from '../../settings/service-user.ts';
import { KedgeError } from '../../values/errors.ts';
import { printWarning } from '../complaints.ts';
import { isDelegated, onDisk, type Say, type Target } from './target.ts';
import { AGENT, ONCE, PULL, TIMER, UNITS } from './unit-names.ts';

const TEXTS = {
  system: { [AGENT]: agent, [ONCE]: once, [PULL]: pull, [TIMER]: timer },
  user: { [AGENT]: userAgent, [ONCE]: userOnce, [PULL]: userPull, [TIMER]: userTimer },
};
const PACKAGED_COMMAND = '/usr/bin/kedge';

function quoted(word: string): string {
  const literal = word.replaceAll('%', '%%');
  return /^[\w%@+=:,./-]+$/.test(word) ? literal : JSON.stringify(literal);
}

function packagedUnit(target: Target, unit: string): string | undefined {
  return readText(onDisk(target, `/usr/lib/systemd/${target.scope}/${unit}`));
}

/**
 * A service has no PATH that leads to this Node, so all but the package's kedge go by their full
 * paths.
 */
function commandFor(target: Target): string {
  const isPackaged =
    target.machine.isImage || isSameFile(statOf(PACKAGED_COMMAND), statOf(ownCommand()[1]));
  return isPackaged && packagedUnit(target, AGENT) !== undefined
    ? PACKAGED_COMMAND
    : ownCommand().map(quoted).join(' ');
}

function forOwner(target: Target, text: string): string {
  if (!isDelegated(target)) return text;
  return text
    .replace(/^User=.*/m, () => `User=${target.owner.name}`)
    .replace(/^EnvironmentFile=.*/m, () => `EnvironmentFile=-${target.environmentFile}`);
}

function render(target: Target, text: string, timerMs: number | undefined): string {
  const { settingsFile, usualSettingsFile } = target;
  const config =
    settingsFile === usualSettingsFile
      ? ''
      : ` --config ${quoted(settingsFile.split('$').join('$$'))}`;
  return forOwner(target, text)
    .replace(
      /^ExecStart=\S+ (.*)/m,
      (_, args: string) => `ExecStart=${commandFor(target)} ${args}${config}`,
    )
    .replace(/^(On\w+Sec)=.*/gm, (line, key: string) =>
      timerMs ? `${key}=${timerMs / 1000}s` : line,
    );
}

/**
 * Returns whether anything changed. Undefined is for no file. A unit that someone else wrote or
 * masked stays.
 */
function place(target: Target, unit: string, text: string | undefined, say: Say): boolean {
  const path = onDisk(target, join(target.unitFolder, unit));
  const present = lstatOf(path) && (readText(path) ?? '');
  if (present !== undefined && !present.startsWith(UNIT_MARK)) {
    printWarning(`${path} was not written by kedge, and stays as it is`);
    return false;
  }
  if (present === text) return false;
  if (text === undefined) {
    rmSync(path);
  } else {
    mkdirSync(onDisk(target, target.unitFolder), { recursive: true });
    writeDurably(path, text);
    chmodSync(path, 0o644);
  }
  say(`${text === undefined ? 'Removed' : 'Wrote'} ${path}`);
  return true;
}

/** A unit that stays as someone else wrote it would run as root, with root's settings. */
export function checkUnitsAreOwn(target: Target): void {
  const paths = UNITS.map((unit) => onDisk(target, join(target.unitFolder, unit)));
  const foreign = paths.find((path) => lstatOf(path) && !readText(path)?.startsWith(UNIT_MARK));
  if (foreign === undefined) return;
  throw new KedgeError(
    `${foreign} was not written by kedge, and so cannot be made to run as ${target.owner.name}`,
    { hint: 'Remove it, and make your changes with systemctl edit.' },
  );
}

/** Gives the units that changed. */
export function writeUnits(target: Target, timerMs: number | undefined, say: Say): string[] {
  const changed: string[] = [];
  for (const [unit, template] of Object.entries(TEXTS[target.scope])) {
    const text = render(target, template, timerMs);
    if (
      place(target, unit, text === packagedUnit(target, unit) ? undefined : UNIT_MARK + text, say)
    )
      changed.push(unit);
  }
  return changed;
}

export function removeUnits(target: Target, say: Say): void {
  for (const unit of UNITS) place(target, unit, undefined, say);
}
