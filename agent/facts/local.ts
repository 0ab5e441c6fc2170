import { join } from 'node:path';
import { readText, statOf } from '../host/files.ts';
import { runProgramSync } from '../host/programs.ts';
import { Dict } from '../values/dict.ts';
import { KedgeError, messageOf } from '../values/errors.ts';
import type { Value } from '../values/value.ts';
import { queryWith, type Collector, type Gathering } from './collector.ts';
import { attempt, namesIn } from './read.ts';

function parseJson(text: string): Value | undefined {
  return attempt(() => (require('../values/json.ts') as typeof import('../values/json.ts')).parseJson(text));
}

/** Sections of options, as Python's configparser reads them: lower-case names, continued values, [DEFAULT]. */
export function parseSections(text: string): Dict | undefined {
  const sections = new Map<string, Dict>();
  let section: Dict | undefined;
  let last: { name: string; indent: number } | undefined;
  for (const line of text.split(/\r?\n/).filter((row) => !/^\s*([#;]|$)/.test(row))) {
    const indent = line.search(/\S/);
    const [, title] = /^\s*\[(.+)\]/.exec(line) ?? [];
    const [, name, value = ''] = /^\s*([^=:]+?)\s*[=:](.*)/.exec(line) ?? [];
    if (section && last && indent > last.indent) {
      section.set(last.name, `${section.get(last.name) as string}\n${line.trim()}`);
    } else if (title !== undefined) {
      sections.set(title, (section = sections.get(title) ?? new Dict()));
      last = undefined;
    } else if (section && name !== undefined) {
      last = { name: name.toLowerCase(), indent };
      section.set(last.name, value.trim());
    } else return undefined;
  }
  const defaults = sections.get('DEFAULT') ?? new Dict();
  sections.delete('DEFAULT');
  return new Dict([...sections].map(([title, own]) => [title, own.copy().update(defaults).update(own)]));
}

function outputOf(path: string, { env, timeoutMs }: Gathering): string {
  let done;
  try {
    done = runProgramSync([path], { env, timeoutMs });
  } catch (error) {
    throw new KedgeError(`Could not execute fact script (${path}): ${messageOf(error)}`);
  }
  if (done.rc === 0) return done.stdout;
  throw new KedgeError(`Failure executing fact script (${path}), rc: ${done.rc}, err: ${done.stderr}`);
}

/** A fact that cannot be had is its error's text, so that one bad file does not stop a run. */
function readFact(path: string, gathering: Gathering): Value {
  try {
    const info = statOf(path);
    if (!info) throw new KedgeError(`Could not stat fact (${path}): No such file or directory`);
    const text = info.mode & 0o100 ? outputOf(path, gathering) : (readText(path) ?? '');
    const json = parseJson(text);
    const fact = json === undefined ? parseSections(text) : json;
    if (fact !== undefined) return fact;
    throw new KedgeError(`error loading facts as JSON or ini - please check content: ${path}`);
  } catch (error) {
    gathering.warn(messageOf(error));
    return messageOf(error);
  }
}

export const localFacts: Collector = {
  name: 'local',
  collect(gathering) {
    const files = namesIn(gathering.factPath).filter((name) => /^[^.].*\.fact$/.test(name));
    const read = (name: string): Value => readFact(join(gathering.factPath, name), gathering);
    return { local: new Dict(files.map((name) => [name.slice(0, -'.fact'.length), read(name)])) };
  },
};

/** The facts of another tool, if it is installed. They keep its name as their prefix. */
function borrowed(name: string, argumentSets: readonly string[][]): Collector {
  return {
    name,
    extra: true,
    collect(gathering) {
      const query = queryWith(name, gathering);
      const output = argumentSets.reduce<string | undefined>((text, args) => text ?? query?.(...args), undefined);
      const facts = output === undefined ? undefined : parseJson(output);
      const entries = facts instanceof Dict ? facts.entries() : [];
      return Object.fromEntries(entries.map(([key, fact]) => [`${name}_${key as string}`.replaceAll('-', '_'), fact]));
    },
  };
}

export const facterFacts = borrowed('facter', [['--puppet', '--json'], ['--json']]);
export const ohaiFacts = borrowed('ohai', [[]]);
