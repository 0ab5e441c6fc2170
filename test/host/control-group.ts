// Two systemds in one control group would take each other's services for their own, so each host gets a group.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const MOUNTS = '/sys/fs/cgroup';

/** Makes a group below this process's own, in each hierarchy that systemd tracks processes in. */
export function makeControlGroup(name: string) {
  const unified = existsSync(join(MOUNTS, 'cgroup.procs')) ? '' : 'unified';
  const folders = [
    ...readFileSync('/proc/self/cgroup', 'utf8').matchAll(/^\d+:(name=systemd|):(.*)$/gm),
  ]
    .map(([, legacy, path]) => join(MOUNTS, legacy ? 'systemd' : unified, path))
    .filter((own) => existsSync(own))
    .map((own) => join(own, name));
  for (const folder of folders) mkdirSync(folder);
  const enter = folders.map((folder) => `echo $$ > '${folder}/cgroup.procs'`).join('\n');
  return {
    /** Goes before a command line. */
    launcher: ['sh', '-ec', `${enter}\nexec "$@"`, 'sh'],
    /** A group can be removed only once its processes have gone. */
    remove() {
      const script = 'until find "$0" -depth -type d -delete; do sleep 0.1; done';
      for (const folder of folders) spawnSync('sh', ['-c', script, folder], { timeout: 10_000 });
    },
  };
}
