import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ABOUT, ARCHITECTURES, GZIP_LEVEL, tool, type Format } from './release.ts';
import { layOut, source } from './tree.ts';

/** $1 is the number of versions that will be installed afterwards. */
const SCRIPTS = {
  post: 'after_install',
  preun: '[ "$1" != 0 ] || before_removal',
  postun: 'if [ "$1" = 0 ]; then after_removal; else after_upgrade; fi',
};

/** Nothing of the builder goes in, and Node is left as it is. */
const MACROS = {
  _buildhost: 'localhost',
  use_source_date_epoch_as_buildtime: '1',
  clamp_mtime_to_source_date_epoch: '1',
  source_date_epoch_from_changelog: '0',
  _build_id_links: 'none',
  __os_install_post: '%{nil}',
  _binary_payload: `w${GZIP_LEVEL}.gzdio`,
  _binary_filedigest_algorithm: '8',
};

function spec(): string {
  const hooks = source('packaging/hooks.sh').replaceAll('%', '%%');
  return `Name: kedge
Version: ${ABOUT.version}
Release: 1
Summary: ${ABOUT.summary}
License: ${ABOUT.license}
Packager: ${ABOUT.maintainer}
AutoReqProv: no
Requires: libc.so.6(GLIBC_2.28)(64bit), libgcc_s.so.1()(64bit), libstdc++.so.6()(64bit)
Recommends: ca-certificates

%description
${ABOUT.description.join('\n')}

${Object.entries(SCRIPTS)
  .map(([name, body]) => `%${name}\n${hooks}\n${body}\n`)
  .join('\n')}
%files
%defattr(-,root,root,-)
/usr/bin/kedge
/usr/lib/kedge
/usr/lib/systemd/*/*kedge*
/usr/share/kedge
/usr/share/bash-completion/completions/kedge
/usr/share/zsh/site-functions/_kedge
/usr/share/fish/vendor_completions.d/kedge.fish
%doc /usr/share/man/man1/kedge.1.gz
%doc /usr/share/doc/kedge
%license /usr/share/licenses/kedge
`;
}

export const rpm: Format = (job) => {
  const root = join(job.work, 'root');
  const tree = layOut(join(root, 'usr'), job, 'fixed');
  const share = join(tree.folder, 'share');
  renameSync(join(share, 'zsh/vendor-completions'), join(share, 'zsh/site-functions'));
  mkdirSync(join(share, 'licenses/kedge'), { recursive: true });
  renameSync(join(share, 'doc/kedge/copyright'), join(share, 'licenses/kedge/LICENSE'));
  tree.setTimes(job.epoch);
  writeFileSync(join(job.work, 'kedge.spec'), spec());
  const machine = ARCHITECTURES[job.architecture].rpm;
  const name = `kedge-${ABOUT.version}-1.${machine}.rpm`;
  const macros = Object.entries({
    ...MACROS,
    _topdir: job.work,
    _rpmdir: job.out,
    _rpmfilename: name,
  });
  const defines = macros.flatMap(([macro, value]) => ['--define', `${macro} ${value}`]);
  const args = [
    '-bb',
    '--target',
    `${machine}-linux`,
    '--buildroot',
    root,
    ...defines,
    join(job.work, 'kedge.spec'),
  ];
  tool('rpmbuild', args, { SOURCE_DATE_EPOCH: String(job.epoch), HOME: job.work });
  return join(job.out, name);
};
