// Whether a container is as its task asks.
import type { Difference } from '../../../../host/changes.ts';
import type { Fields, Loose } from '../../../../values/convert.ts';
import { str } from '../../../../values/repr.ts';
import { suggest } from '../../../../values/suggest.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { OptionError, spellingsOf } from '../../../kit/validate.ts';
import type { Container, Image } from '../docker/objects.ts';
import { CONTAINER_OPTIONS, type ContainerOptions } from './options.ts';
import { fieldOf, type Setting } from './settings.ts';

const MODES = ['strict', 'ignore', 'allow_more_present'] as const;
type Mode = (typeof MODES)[number];

function isFields(value: Loose): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function itemsOf(value: Loose): readonly Loose[] {
  return Array.isArray(value) ? value : [];
}

/** The daemon leaves out what is empty, or shows it as null. `wanted` may leave out fields. */
function matches(wanted: Loose, held: Loose): boolean {
  if (wanted === undefined) return true;
  if (Array.isArray(wanted)) {
    const items = itemsOf(held);
    return (
      wanted.length === items.length &&
      itemsOf(wanted).every((item, at) => matches(item, items[at]))
    );
  }
  if (isFields(wanted)) {
    return Object.entries(wanted).every(([name, field]) =>
      matches(field, isFields(held) ? held[name] : undefined),
    );
  }
  return wanted === held || (!wanted && !held);
}

function fits({ kind }: Setting, wanted: Loose, held: Loose, mode: Mode): boolean {
  if (kind === 'dict') {
    const [asked = [], found = []] = [wanted, held].map((dict) =>
      Object.entries(isFields(dict) ? dict : {}).flatMap(([name, value]) =>
        value === undefined ? [] : [name],
      ),
    );
    // A health check's time of 0 is the lack of one, but an empty label is a label.
    const hasNames = asked.every((name) => found.includes(name) || (wanted as Fields)[name] === 0);
    return (
      hasNames &&
      matches(wanted, held) &&
      (mode !== 'strict' || found.every((name) => asked.includes(name)))
    );
  }
  if (kind === 'set' || (kind === 'list' && mode === 'allow_more_present')) {
    const asked = itemsOf(wanted);
    const found = itemsOf(held);
    const hasAll = asked.every((item) => found.some((other) => matches(item, other)));
    return (
      hasAll &&
      (mode !== 'strict' || found.every((other) => asked.some((item) => matches(item, other))))
    );
  }
  return matches(wanted, held);
}

function canonical(setting: Setting, value: Loose): Loose {
  return setting.canonical ? setting.canonical(value) : value;
}

export function heldValue(setting: Setting, container: Container): Loose {
  const value = fieldOf(container, setting.field);
  if (setting.option !== 'mac_address' || value) return canonical(setting, value);
  // Newer daemons show it only in the network.
  const mode = container.HostConfig.NetworkMode;
  return container.NetworkSettings.Networks?.[
    typeof mode === 'string' && mode !== 'default' ? mode : 'bridge'
  ]?.MacAddress;
}

/** The option `comparisons`. */
export class Comparisons {
  private readonly modes = new Map<string, Mode>();

  constructor(
    options: ContainerOptions,
    private readonly settings: readonly Setting[],
  ) {
    if (options.ignore_image) this.modes.set('image', 'ignore');
    if (options.purge_networks) this.modes.set('networks', 'strict');
    for (const [name, mode] of options.comparisons ?? []) this.add(str(name), str(mode));
  }

  private add(given: string, word: string): void {
    const name =
      given === 'env_file' ? 'env' : (spellingsOf(CONTAINER_OPTIONS).get(given) ?? given);
    const setting = this.settings.find(({ option }) => option === name);
    const names = [
      '*',
      'image',
      'platform',
      'networks',
      ...this.settings.map(({ option }) => option),
    ];
    if (!names.includes(name)) {
      throw new OptionError(
        'comparisons',
        `'${given}' is not an option that is compared`,
        suggest(given, names),
      );
    }
    const mode = MODES.find((each) => each === word);
    if (!mode)
      throw new ModuleFailure(`Unknown comparison mode '${word}': use one of ${MODES.join(', ')}`);
    if (
      mode === 'allow_more_present' &&
      name !== 'networks' &&
      (setting?.kind ?? 'value') === 'value'
    ) {
      throw new ModuleFailure(`The comparison of '${given}' can only be strict or ignore`);
    }
    this.modes.set(name, mode);
  }

  modeOf(option: string, kind: Setting['kind'] = 'value'): Mode {
    const given = this.modes.get(option) ?? this.modes.get('*');
    if (given) return given;
    if (option === 'stop_timeout') return 'ignore';
    return kind === 'set' || kind === 'dict' ? 'allow_more_present' : 'strict';
  }

  /** The settings in which a container is not as asked. */
  differing(container: Container, image: Image | undefined): Setting[] {
    return this.settings.filter((setting) => {
      const mode = this.modeOf(setting.option, setting.kind);
      const asked = setting.wanted ?? (mode === 'strict' ? setting.whenOmitted : undefined);
      if (asked === undefined || mode === 'ignore') return false;
      const own = canonical(setting, asked);
      const inherited = setting.inherits
        ? canonical(setting, fieldOf(image, setting.field))
        : undefined;
      const wanted = isFields(inherited) && isFields(own) ? { ...inherited, ...own } : own;
      return !fits(setting, wanted, heldValue(setting, container), mode);
    });
  }
}

/** Whether two containers are alike in these settings. */
export function areAlike(settings: readonly Setting[], one: Container, other: Container): boolean {
  return settings.every((setting) => {
    const first = heldValue(setting, one) ?? null;
    const second = heldValue(setting, other) ?? null;
    return fits(setting, first, second, 'strict') && fits(setting, second, first, 'strict');
  });
}

/** For `--diff`. Variables are where passwords are, so it has only their names. */
export function differenceOf(settings: readonly Setting[], container: Container): Difference {
  const line = ({ option }: Setting, value: Loose): string =>
    `${option}: ${JSON.stringify(value ?? null)}\n`;
  const difference = { before: '', after: '' };
  for (const setting of settings) {
    let before = heldValue(setting, container);
    let after = canonical(setting, setting.wanted);
    if (setting.option === 'env') {
      const held = before as Fields;
      before = Object.keys(held);
      after = Object.entries(after as Fields).map(([name, entry]) =>
        entry === held[name] ? name : `${name} (new)`,
      );
    }
    difference.before += line(setting, before);
    difference.after += line(setting, after);
  }
  return difference;
}
