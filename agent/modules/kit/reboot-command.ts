import type { OpaqueChange } from '../../host/changes.ts';

const PREAMBLE = /^(\s|\(|sleep \S+?\s*(;|&&|\n)|(sudo|nohup|exec) )*/;
const REBOOT_COMMAND =
  /^(\S*\/)?(reboot|systemctl( -\S+)* reboot|shutdown( [^\s;&|]+)* (-r|--reboot))(?=[\s;&)]|$)/;

/**
 * Only a command that is sure to reboot: one that tests something first may run for ever without
 * doing so.
 */
export function isSureToReboot(change: OpaqueChange): boolean {
  if (change.kind !== 'command') return false;
  const { argv } = change;
  const line = argv[1] === '-c' ? (argv[2] ?? '') : argv.join(' ');
  return REBOOT_COMMAND.test(line.replace(PREAMBLE, ''));
}
