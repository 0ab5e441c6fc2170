import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ABOUT, ARCHITECTURES, GZIP_LEVEL, tool, type Format, type Job } from './release.ts';
import { layOut, source, Tree } from './tree.ts';

const SCRIPTS = {
  postinst: 'if [ "$1" = configure ]; then\n  after_install\n  [ -z "$2" ] || after_upgrade\nfi',
  prerm: '[ "$1" != remove ] || before_removal',
  postrm: '[ "$1" != purge ] || purge\n[ "$1" != remove ] || after_removal',
};

function control({ architecture }: Job, kilobytes: number): string {
  return `Package: kedge
Version: ${ABOUT.version}
Architecture: ${ARCHITECTURES[architecture].deb}
Maintainer: ${ABOUT.maintainer}
Installed-Size: ${kilobytes}
Depends: libc6 (>= 2.28), libgcc-s1 | libgcc1, libstdc++6 (>= 6)
Recommends: ca-certificates
Suggests: openssh-client
Section: admin
Priority: optional
Description: ${[ABOUT.summary, ...ABOUT.description].join('\n ')}
`;
}

function changelog({ epoch }: Job): string {
  const signature = ` -- ${ABOUT.maintainer}  ${new Date(epoch * 1000).toUTCString().replace('GMT', '+0000')}`;
  return (
    `kedge (${ABOUT.version}) stable; ` +
    `urgency=medium\n\n  * Release ${ABOUT.version}.\n\n${signature}\n`
  );
}

export const deb: Format = (job) => {
  const usr = layOut(join(job.work, 'usr'), job, 'fixed');
  usr.compress('share/doc/kedge/changelog', changelog(job));
  usr.write('share/lintian/overrides/kedge', source('packaging/lintian-overrides'));
  const tree = new Tree(job.work);
  const files = tree.files();
  const kilobytes = files.reduce(
    (sum, name) => sum + Math.ceil(statSync(join(job.work, name)).size / 1024),
    0,
  );
  const md5 = (name: string): string =>
    createHash('md5')
      .update(readFileSync(join(job.work, name)))
      .digest('hex');
  tree.write('DEBIAN/md5sums', files.map((name) => `${md5(name)}  ${name}\n`).join(''));
  tree.write('DEBIAN/control', control(job, kilobytes));
  for (const [name, body] of Object.entries(SCRIPTS))
    tree.write(
      `DEBIAN/${name}`,
      `#!/bin/sh\nset -e\n${source('packaging/hooks.sh')}\n${body}\n`,
      0o755,
    );
  tree.setTimes(job.epoch);
  const file = join(job.out, `kedge_${ABOUT.version}_${ARCHITECTURES[job.architecture].deb}.deb`);
  const args = ['--root-owner-group', '-Zgzip', `-z${GZIP_LEVEL}`, '--build', job.work, file];
  tool('dpkg-deb', args, { SOURCE_DATE_EPOCH: String(job.epoch) });
  return file;
};
