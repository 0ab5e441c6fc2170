import { internalCommand, runProgramSync } from '../../host/programs.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { parseJson } from '../../values/json.ts';
import { once } from '../../values/once.ts';
import { Unsafe, type Value } from '../../values/value.ts';

export const HARDWARE_PARTS = [
  'graphics',
  'batteries',
  'chassis',
  'memory',
  'disks',
  'usb',
] as const;
export type HardwarePart = (typeof HARDWARE_PARTS)[number];

const DEADLINE_MS = 60_000;

/** systeminformation is asynchronous and variables are not, so it runs in a process of its own. */
function probe(part: HardwarePart): Value {
  const { rc, stdout, stderr } = runProgramSync(internalCommand('hardware-part', part), {
    timeoutMs: DEADLINE_MS,
  });
  if (rc === 0) return parseJson(stdout);
  const reason =
    stderr.replace(/^ERROR! /, '').trim() || `it gave no answer in ${DEADLINE_MS / 1000} s`;
  throw new KedgeError(`Cannot read kedge_hardware.${part}: ${reason}`);
}

/**
 * The variable `kedge_hardware`. Each part is probed when it is first read, and kept for the run.
 */
export const kedgeHardware = once(
  (): Value =>
    new Unsafe(
      HARDWARE_PARTS.reduce((all, part) => all.defer(part, () => probe(part)), new Dict()),
    ),
);
