// Sources in the deb822 format, which Debian 13 and Ubuntu 24.04 use for their own archives.
import { listFolder, readText } from '../../../../host/files.ts';
import { plainAddress, SOURCES_FOLDER, splitSource } from './sources.ts';
import { fieldOf } from './stanza.ts';

/** The options of a one-line source whose field has another name. */
const FIELD_NAMES: Record<string, string | undefined> = {
  arch: 'Architectures',
  lang: 'Languages',
  target: 'Targets',
};

function listed(stanza: string, field: string): string[] {
  return fieldOf(stanza, field)?.match(/[^\s,]+/g) ?? [];
}

/** Whether apt gets from these stanzas all that a one-line source would give it. */
export function coversSource(text: string, source: string): boolean {
  const { type, options, address, suite, components } = splitSource(source);
  const hasOption = (stanza: string, option: string): boolean => {
    const [name = '', values = ''] = option.split('=');
    if (!/^[\w-]+$/.test(name)) return false;
    const held = listed(stanza, FIELD_NAMES[name] ?? name);
    return values.split(',').every((value) => held.includes(value));
  };
  const stanzas = text
    .replaceAll('\r\n', '\n')
    .replace(/^#.*\n?/gm, '')
    .split(/\n\s*\n/)
    .filter((stanza) => !/^(no|false|off|0)$/i.test(fieldOf(stanza, 'Enabled') ?? ''))
    .filter(
      (stanza) =>
        listed(stanza, 'Types').includes(type) && listed(stanza, 'Suites').includes(suite),
    )
    .filter((stanza) => listed(stanza, 'URIs').map(plainAddress).includes(plainAddress(address)))
    .filter((stanza) => options.every((option) => hasOption(stanza, option)));
  const offered = stanzas.flatMap((stanza) => listed(stanza, 'Components'));
  return stanzas.length > 0 && components.every((component) => offered.includes(component));
}

/** The file that has a one-line source in this format. */
export function findDeb822Source(source: string): string | undefined {
  return listFolder(SOURCES_FOLDER)
    .filter((name) => name.endsWith('.sources'))
    .map((name) => `${SOURCES_FOLDER}/${name}`)
    .find((path) => coversSource(readText(path) ?? '', source));
}
