import { namesIn, peek } from '../../../facts/read.ts';
import { statOf } from '../../../host/files.ts';
import type { Task } from '../../kit/task.ts';

export const BUS_CALL = ['dbus-send', '--session', '--print-reply'];
export const BUS_PING = [
  ...BUS_CALL,
  '--dest=org.freedesktop.DBus',
  '/',
  'org.freedesktop.DBus.GetId',
];

/** Where systemd puts the bus of a user who has logged in. */
export function usualBusSocket(): string {
  return `/run/user/${process.geteuid?.()}/bus`;
}

/** Where the user's session bus may be. A task that only became the user has no variable for it. */
function busAddresses({ env }: Task): string[] {
  const uid = process.geteuid?.();
  const socket = usualBusSocket();
  const announced = namesIn('/proc')
    .filter((pid) => /^\d+$/.test(pid) && statOf(`/proc/${pid}`)?.uid === uid)
    .map((pid) => peek(`/proc/${pid}/environ`) ?? '')
    .map((variables) => /(?:^|\0)DBUS_SESSION_BUS_ADDRESS=([^\0]+)/.exec(variables)?.[1]);
  const all = [env.DBUS_SESSION_BUS_ADDRESS, statOf(socket) && `unix:path=${socket}`, ...announced];
  return [...new Set(all)].filter(
    (address): address is string => address?.startsWith('unix:') === true,
  );
}

/** The address of a session bus of the task's user that answers. */
export async function findSessionBus(task: Task): Promise<string | undefined> {
  for (const address of busAddresses(task)) {
    const { rc } = await task.probe(BUS_PING, { env: { DBUS_SESSION_BUS_ADDRESS: address } });
    if (rc === 0) return address;
  }
  return undefined;
}
