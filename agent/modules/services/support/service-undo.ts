// How a change to a service is undone, whatever manages it.
import { ownUnit } from '../../../host/systemd.ts';
import type { Reversal, Undo, UndoCommand } from '../../../host/undo.ts';

/** A rollback must never stop the agent, nor keep it from starting. */
export function isAgent(name: string): boolean {
  return /^kedge([.@-]|$)/.test(name) || [name, `${name}.service`].includes(ownUnit()?.name ?? '');
}

/** `commands` do the opposite of the action, or repeat a restart or a reload. */
export function undoAction(
  name: string,
  action: string,
  commands: readonly UndoCommand[],
): Reversal {
  if (action === 'start') return { subject: `whether ${name} runs`, commands, isPublic: true };
  if (action === 'stop')
    return { subject: `whether ${name} runs`, commands, timing: 'last', isPublic: true };
  return {
    subject: `what ${name} has read (${action})`,
    commands,
    timing: 'reload',
    isPublic: true,
  };
}

export function undoEnabling(name: string, commands: readonly UndoCommand[]): Reversal {
  return { subject: `whether ${name} is enabled`, commands, isPublic: true };
}

/** For a service that is a script, where one command does the opposite. */
export function undoScriptEnabling(name: string, argv: readonly string[]): Undo | undefined {
  return isAgent(name) ? undefined : { reversals: [undoEnabling(name, [{ argv }])] };
}
