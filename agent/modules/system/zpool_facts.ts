import { defineModule } from '../kit/module.ts';
import { probeFailure } from '../kit/probe-failure.ts';
import { flags } from '../packages/support/arguments.ts';

export default defineModule({
  name: 'zpool_facts',
  collection: 'community.general',
  summary: 'Gives the properties of ZFS pools as facts.',
  testedWith: 'a stand-in for zpool',
  options: {
    name: { type: 'str', aliases: ['pool', 'zpool'], doc: 'The pool. Default: all.' },
    properties: { type: 'str', default: 'all', doc: 'The properties, with commas between.' },
    parsable: { type: 'bool', default: false, doc: 'Gives numbers exactly, without units.' },
  },
  traits: { informs: true },
  returns: { ansible_zfs_pools: 'A fact: the `name` and the properties of each pool.' },
  async plan({ name, properties, parsable }, task) {
    const form = ['-H', ...flags({ '-p': parsable }), '-o', 'name,property,value'];
    const result = await task.probe([
      'zpool',
      'get',
      ...form,
      '--',
      properties,
      ...(name ? [name] : []),
    ]);
    if (result.rc !== 0)
      throw probeFailure(
        `Could not read ${name ? `the ZFS pool ${name}` : 'the ZFS pools'}`,
        result,
      );
    const pools = new Map<string, Record<string, string>>();
    for (const [, pool = '', property = '', value = ''] of result.stdout.matchAll(
      /^([^\t\n]+)\t([^\t\n]+)\t(.*)$/gm,
    )) {
      pools.set(pool, { ...pools.get(pool), [property]: value, name: pool });
    }
    return {
      name: name ?? null,
      parsable: parsable || undefined,
      ansible_facts: { ansible_zfs_pools: [...pools.values()] },
    };
  },
});
