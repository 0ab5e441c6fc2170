import type { Fields } from '../../../../values/convert.ts';
import { query } from '../transaction.ts';
import type { Dnf } from './dnf-program.ts';

const SELECTIONS: Record<string, string[][]> = {
  installed: [['--installed']],
  available: [[]],
  updates: [['--upgrades']],
  upgrades: [['--upgrades']],
};
const FORMAT = '%{name} %{epoch} %{version} %{release} %{arch} %{repoid}\\n';

async function listPackages(dnf: Dnf, selection: string[]): Promise<Fields[]> {
  const output = await query(
    dnf.task,
    dnf.call(['-q', 'repoquery', '--queryformat', FORMAT, ...selection]),
  );
  return [...output.matchAll(/^(\S+) (\d+) (\S+) (\S+) (\S+) (\S+)$/gm)].map(
    ([, name, epoch, version, release, arch, repo]) => {
      const envra = `${epoch}:${name}-${version}-${release}.${arch}`;
      const yumstate = selection.includes('--installed') ? 'installed' : 'available';
      return { name, epoch, version, release, arch, repo, envra, nevra: envra, yumstate };
    },
  );
}

/** The `results` of the `list` option. */
export async function list(dnf: Dnf, subject: string): Promise<Fields[]> {
  if (subject === 'repos' || subject === 'repositories') {
    const rows = (await query(dnf.task, dnf.call(['-q', 'repolist'])))
      .split('\n')
      .slice(1)
      .filter(Boolean);
    return rows.map((row) => ({ repoid: row.split(/\s/)[0], state: 'enabled' }));
  }
  const results: Fields[] = [];
  for (const selection of SELECTIONS[subject] ?? [['--installed', subject], [subject]]) {
    results.push(...(await listPackages(dnf, selection)));
  }
  return results;
}
