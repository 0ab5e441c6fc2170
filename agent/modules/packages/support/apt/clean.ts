import { listFolder } from '../../../../host/files.ts';
import type { Plan } from '../../../kit/module.ts';
import type { AptGet, AptResult } from './apt-get.ts';

export async function* clean(apt: AptGet): Plan<AptResult> {
  const { stdout } = await apt.task.probe([
    'apt-config',
    'shell',
    'FOLDER',
    'Dir::Cache::archives/d',
  ]);
  const folder = /'(.*)'/.exec(stdout)?.[1] ?? '/var/cache/apt/archives';
  const downloaded = [folder, `${folder}/partial`].flatMap((path) => listFolder(path));
  if (!downloaded.some((name) => name.includes('.deb'))) return { changed: false };
  return yield* apt.run(['apt-get', 'clean'], [], 'delete the downloaded packages');
}

export async function* autoclean(apt: AptGet): Plan<AptResult> {
  const { rc, stdout, stderr } = await apt.simulate(['autoclean']);
  if (rc === 0 && !/^Del /m.test(stdout)) return { changed: false, stdout, stderr };
  return yield* apt.run(
    ['apt-get', '-y', 'autoclean'],
    [],
    'delete the downloaded packages that are obsolete',
  );
}
