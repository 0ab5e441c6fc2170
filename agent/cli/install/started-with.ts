// Which files the service was last started with, so that `kedge install` can tell an edit since.
import { join } from 'node:path';
import { writeDurably } from '../../host/durable.ts';
import { statOf } from '../../host/files.ts';
import { ownCommand } from '../../host/programs.ts';
import { readRecord } from '../../report/records.ts';
import type { Settings } from '../../settings/settings.ts';
import { printWarning } from '../complaints.ts';
import { messageOf } from '../../values/errors.ts';
import { asOwner, type Target } from './target.ts';

const VERSION = 1;

function stampOf(file: string): string {
  const info = statOf(file);
  return `${info?.ino} ${info?.size} ${info?.ctimeMs}`;
}

/**
 * Returns whether the settings, the variables or kedge itself have changed, and notes them as they
 * are now.
 */
export function noteStart(target: Target, { stateDir }: Settings): boolean {
  const stamps = [target.settingsFile, target.environmentFile, ...ownCommand()].map(stampOf).join();
  const file = join(stateDir, 'started-with.json');
  try {
    return asOwner(target, () => {
      if (readRecord<{ stamps: string }>(file, VERSION)?.stamps === stamps) return false;
      writeDurably(file, JSON.stringify({ version: VERSION, stamps }));
      return true;
    });
  } catch (error) {
    printWarning(`Cannot tell whether the settings were edited: ${messageOf(error)}`);
    return true;
  }
}
