import { join } from 'node:path';
import { readText, statOf } from '../host/files.ts';
import { runScriptSync } from '../host/task-programs.ts';
import { Dict } from '../values/dict.ts';
import { KedgeError, messageOf } from '../values/errors.ts';
import { parseIni, type IniEntry } from '../values/ini.ts';
import { parseJson } from '../values/json.ts';
import type { Value } from '../values/value.ts';
import { queryWith, type Collector, type Gathering } from './collector.ts';
import { attempt, namesIn } from './read.ts';

function parseIfJson(text: string): Value | undefined {
  return attempt(() => parseJson(text));
}

function parseSections(text: string, path: string): Dict | undefined {
  const sections = attempt(() =>
    [...parseIni(text, path)].filter(([title]) => title !== 'DEFAULT'),
  );
  const optionsOf = (entries: Map<string, IniEntry>): Dict =>
    new Dict(Array.from(entries, ([name, { value = '' }]) => [name, value]));
  return sections && new Dict(sections.map(([title, entries]) => [title, optionsOf(entries)]));
}

function outputOf(path: string, { env, timeoutMs }: Gathering): string {
  let done;
  try {
    done = runScriptSync([path], { env, timeoutMs });
  } catch (error) {
    throw new KedgeError(`Could not execute fact script (${path}): ${messageOf(error)}`);
  }
  if (done.rc === 0) return done.stdout;
  throw new KedgeError(
    `Failure executing fact script (${path}), rc: ${done.rc}, err: ${done.stderr}`,
  );
}

/** A fact that cannot be had is its error's text, so that one bad file does not stop a run. */
function readFact(path: string, gathering: Gathering): Value {
  try {
    const info = statOf(path);
    if (!info) throw new KedgeError(`Could not stat fact (${path}): No such file or directory`);
    const text = info.mode & 0o100 ? outputOf(path, gathering) : (readText(path) ?? '');
    const json = parseIfJson(text);
    const fact = json === undefined ? parseSections(text, path) : json;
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

/**
 * The facts of another tool, if it is installed. They keep its name as their prefix. It takes
 * seconds, so it waits.
 */
function externalFacts(name: string, argumentSets: readonly string[][]): Collector {
  return {
    name,
    extra: true,
    collect(gathering) {
      const query = queryWith(name, gathering);
      if (!query) return {};
      return new Dict().deferFamily(`${name}_`, () => {
        const output = argumentSets.reduce<string | undefined>(
          (text, args) => text ?? query(...args),
          undefined,
        );
        const facts = output === undefined ? undefined : parseIfJson(output);
        if (!(facts instanceof Dict)) return new Dict();
        return facts.renamed((key) => `${name}_${key as string}`.replaceAll('-', '_'));
      });
    },
  };
}

export const facterFacts = externalFacts('facter', [['--puppet', '--json'], ['--json']]);
export const ohaiFacts = externalFacts('ohai', [[]]);
