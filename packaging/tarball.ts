import { join } from 'node:path';
import { ABOUT, GZIP_LEVEL, tool, type Format } from './release.ts';
import { layOut } from './tree.ts';

export const tarball: Format = (job) => {
  const name = `kedge-${ABOUT.version}-linux-${job.architecture}`;
  const file = join(job.out, `${name}.tar.gz`);
  layOut(join(job.work, name), job, 'movable');
  const stable = [
    '--format=gnu',
    '--sort=name',
    `--mtime=@${job.epoch}`,
    '--owner=root:0',
    '--group=root:0',
  ];
  tool('tar', ['-cf', file, '-I', `gzip -n -${GZIP_LEVEL}`, ...stable, '-C', job.work, name]);
  return file;
};
