import type { Fields } from '../../../../values/convert.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { defineModule, type Module, type Plan } from '../../../kit/module.ts';
import { stateIs } from '../../../kit/traits.ts';
import { flags, packageNames } from '../arguments.ts';
import { commit } from '../transaction.ts';
import { fullNameOf, isRpmFile, matchesSpec, RpmDatabase, type Rpm } from './database.ts';
import { list } from './dnf-list.ts';
import { DNF_OPTIONS } from './dnf-options.ts';
import { Dnf, type DnfChange } from './dnf-program.ts';

/** An entry of `name`, with the installed packages that answer to it. */
interface Target {
  argument: string;
  /** Its package's name, for a file. */
  name?: string;
  installed: Rpm[];
  /**
   * A group, or a wildcard in a name: only the repositories know whether all of it is installed.
   */
  isOpenEnded: boolean;
}

async function resolveTargets(dnf: Dnf, specs: string[], byCapability: boolean): Promise<Target[]> {
  const database = new RpmDatabase(dnf.task, dnf.options.installroot);
  const all = specs.length > 0 ? await database.all() : [];
  const targets: Target[] = [];
  for (const spec of specs) {
    const file = isRpmFile(spec) ? await database.inspect(spec, dnf.options) : undefined;
    const exact = file?.rpm ? fullNameOf(file.rpm) : spec;
    let installed = all.filter((rpm) => matchesSpec(rpm, exact));
    const isOpenEnded = !file && (spec.startsWith('@') || /[*?[]/.test(spec.replace(/-\d.*/, '')));
    const mayBeCapability =
      spec.startsWith('/') || (byCapability && !isOpenEnded && !/[<>=]/.test(spec));
    if (installed.length === 0 && !file && mayBeCapability)
      installed = await database.providersOf(spec);
    targets.push({ argument: file?.path ?? spec, name: file?.rpm?.name, installed, isOpenEnded });
  }
  return targets;
}

async function* install(dnf: Dnf, targets: Target[]): Plan<DnfChange[]> {
  if (targets.length === 0) return [];
  const args = [
    'install',
    ...flags({ '--allowerasing': dnf.options.allowerasing }),
    ...targets.map(({ argument }) => argument),
  ];
  const changes = await dnf.simulate(args);
  const downgraded = dnf.options.allow_downgrade
    ? []
    : changes.filter(({ isDowngrade }) => isDowngrade);
  const asksFor = (target: Target, name: string): boolean =>
    (target.name ?? target.argument.replace(/(-\d+[.:*-].*|-\d+$|\s*[<>=].*)/, '')) === name;
  const kept = targets.filter((target) => !downgraded.some(({ name }) => asksFor(target, name)));
  if (kept.length === targets.length) return yield* dnf.apply(args, changes);
  const names = downgraded.map(({ name }) => name).join(', ');
  dnf.task.warn(`A later version of ${names} is installed, and stays: allow_downgrade is not set.`);
  return yield* install(dnf, kept);
}

async function* upgrade(dnf: Dnf, names: string[]): Plan<DnfChange[]> {
  const { security, bugfix, allowerasing } = dnf.options;
  const filters = flags({
    '--security': security,
    '--bugfix': bugfix,
    '--allowerasing': allowerasing,
  });
  return yield* dnf.apply([dnf.generation === 3 ? 'update' : 'upgrade', ...filters, ...names]);
}

async function* converge(dnf: Dnf, specs: string[], state: string): Plan<DnfChange[]> {
  if (state === 'latest' && specs.includes('*')) return yield* upgrade(dnf, []);
  const removes = state === 'absent' || state === 'removed';
  const targets = await resolveTargets(dnf, specs, !removes);
  if (removes) {
    const names = targets.flatMap(({ argument, installed }) =>
      argument.startsWith('@') ? [argument] : installed.map(fullNameOf),
    );
    const removed = names.length > 0 ? yield* dnf.apply(['remove', ...names]) : [];
    return [...removed, ...(dnf.options.autoremove ? yield* dnf.apply(['autoremove']) : [])];
  }
  const missing = targets.filter(
    ({ installed, isOpenEnded }) => isOpenEnded || installed.length === 0,
  );
  if (state !== 'latest') return yield* install(dnf, missing);
  const added = dnf.options.update_only ? [] : yield* install(dnf, missing);
  const held = targets.flatMap(({ argument, name, installed }) => {
    if (argument.startsWith('@')) return [argument];
    // A capability is upgraded by the name of its provider, and a file is what it is.
    return name === undefined
      ? installed.map((rpm) => (matchesSpec(rpm, argument) ? argument : rpm.name))
      : [];
  });
  return [...added, ...(held.length > 0 ? yield* upgrade(dnf, [...new Set(held)]) : [])];
}

function report(dnf: Dnf, changes: DnfChange[]): Fields {
  const results = changes.map(({ name, arch, before, after }) => {
    if (after === undefined) return `Removed: ${name}-${before}.${arch}`;
    return (
      `${dnf.options.download_only ? 'Downloaded' : 'Installed'}: ` +
      `${arch ? `${name}-${after}.${arch}` : name}`
    );
  });
  const done = dnf.task.checkMode
    ? 'Check mode: No changes made, but would have if not in check mode'
    : '';
  return {
    changed: changes.length > 0,
    msg: changes.length > 0 ? done : 'Nothing to do',
    rc: 0,
    results,
  };
}

/** dnf, dnf5 and yum are one module, which drives whichever of the programs the host has. */
export function defineDnfModule(name: string): Module {
  return defineModule({
    name,
    summary: 'Installs, upgrades and removes RPM packages.',
    notes: [
      'A task whose packages are as it wants them asks rpm alone. ' +
        '`latest`, groups and wildcards in names ask dnf.',
      'A group counts as installed when its packages are.',
      'With dnf 5 and yum 3 the same commands are used. `list` needs dnf.',
    ],
    testedWith: 'dnf 4.14 and rpm 4.18; not dnf 5 or yum 3',
    options: DNF_OPTIONS,
    rules: {
      mutuallyExclusive: [
        ['name', 'list'],
        ['best', 'nobest'],
      ],
    },
    returns: {
      results:
        'A line for each package that was installed or removed; ' +
        'with `list`, a dict for each entry.',
      failures: 'The packages that no repository has.',
      msg: '"Nothing to do", if so.',
      rc: '0 on success.',
    },
    traits: { changesUnprompted: stateIs('latest') },
    async *plan(options, task) {
      const dnf = new Dnf(
        task,
        options,
        options.use_backend === 'auto' ? name : options.use_backend,
      );
      const specs = packageNames(options.name?.flatMap((entry) => entry.split(',')));
      const state = options.state ?? (options.autoremove ? 'absent' : 'present');
      if (options.autoremove && state !== 'absent' && state !== 'removed') {
        throw new ModuleFailure('Autoremove should be used alone or with state=absent', {
          results: [],
        });
      }
      if (options.update_cache) {
        const refresh =
          dnf.generation === 3 ? ['clean', 'expire-cache'] : ['--refresh', 'makecache'];
        yield* commit(task, {
          ...dnf.call(['-y', ...refresh]),
          changes: [],
          description: 'refresh the metadata',
        });
      }
      if (options.list) return { changed: false, msg: '', results: await list(dnf, options.list) };
      const result = report(dnf, yield* converge(dnf, specs, state));
      return options.update_cache && specs.length === 0 && !options.autoremove
        ? { ...result, msg: 'Cache updated' }
        : result;
    },
  });
}
