import { ModuleFailure } from '../../../kit/failure.ts';
import type { Task } from '../../../kit/task.ts';
import { downloadBytes } from '../../../network/support/download.ts';
import type { UrlOptions } from '../../../network/support/url-options.ts';
import { hasId, requireKeys, type PublicKey } from './keys.ts';

/** The HTTP address behind a keyserver's name. Plain HKP has a port of its own. */
export function keyserverUrl(server: string, id: string): string {
  const [, scheme = 'hkp', host = ''] = /^(?:(\w+):\/\/)?([^/]*)/.exec(server) ?? [];
  const port = scheme === 'hkp' && !/:\d+$/.test(host) ? ':11371' : '';
  return `${scheme.replace('hkp', 'http')}://${host}${port}/pks/lookup?op=get&options=mr&search=0x${id}`;
}

/** Only the key that was asked for is taken, whatever else the server sends. */
export async function receiveKey(
  task: Task,
  server: string,
  id: string,
  options: UrlOptions,
): Promise<PublicKey[]> {
  const keys = await requireKeys(
    await downloadBytes(task, keyserverUrl(server, id), options),
    server,
  );
  const wanted = keys.filter((key) => hasId(key, id));
  if (wanted.length === 0) throw new ModuleFailure(`Key ${id} not found on keyserver ${server}`);
  return wanted;
}
