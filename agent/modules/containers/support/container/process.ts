// What a container runs, from its options to the API's forms.
import { readText, statOf } from '../../../../host/files.ts';
import type { Fields } from '../../../../values/convert.ts';
import { str } from '../../../../values/repr.ts';
import { splitShellWords } from '../../../../values/shell-words.ts';
import type { Value } from '../../../../values/value.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { MissingFailure } from '../../../kit/missing.ts';
import { exactTextsOf, type Texts } from '../texts.ts';
import type { ContainerOptions } from './options.ts';

const NANOSECONDS: Record<string, number> = { h: 3600e9, m: 60e9, s: 1e9, ms: 1e6, us: 1e3 };
const DURATION_PART = /(\d+(?:\.\d+)?)(h|ms|m|s|us)/g;

export function wordsOf(given: Value | undefined, options: ContainerOptions): string[] | undefined {
  if (given === undefined) return undefined;
  const words = Array.isArray(given) ? given.map(str) : splitShellWords(str(given));
  if (options.command_handling === 'correct') return words;
  if (words.length === 0) return undefined;
  return Array.isArray(given) ? splitShellWords(words.join(' ')) : words;
}

function readVariables(path: string): Texts {
  if (!statOf(path)?.isFile()) throw new MissingFailure(`The env_file ${path} does not exist`);
  const variables = new Map<string, string>();
  (readText(path) ?? '').split(/\r\n?|\n/).forEach((raw, at) => {
    const line = raw.trim();
    if (line === '' || line.startsWith('#')) return;
    const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(line) ?? [];
    // The line itself may be a secret.
    if (name === undefined)
      throw new ModuleFailure(`${path}:${at + 1}: this line is not NAME=value`);
    variables.set(name, value);
  });
  return Object.fromEntries(variables);
}

/** As `NAME=value`. */
export function variablesOf({ env, env_file: file }: ContainerOptions): string[] | undefined {
  if (!env && !file) return undefined;
  const variables = { ...(file ? readVariables(file) : {}), ...exactTextsOf(env, 'env') };
  return Object.entries(variables).map((pair) => pair.join('='));
}

function duration(text: string | undefined): number | undefined {
  if (!text) return undefined;
  if (text.replace(DURATION_PART, '') !== '')
    throw new ModuleFailure(`Invalid time duration "${text}": write it as 1m30s`);
  const parts = [...text.matchAll(DURATION_PART)];
  return Math.round(
    parts.reduce(
      (sum, [, amount, unit = '']) => sum + Number(amount) * (NANOSECONDS[unit] ?? 0),
      0,
    ),
  );
}

export function healthCheckOf({ healthcheck: check }: ContainerOptions): Fields | undefined {
  if (!check) return undefined;
  let test: string[] | undefined = check.test_cli_compatible ? undefined : ['NONE'];
  if (Array.isArray(check.test)) test = check.test.length > 0 ? check.test.map(str) : test;
  else if (check.test) test = ['CMD-SHELL', str(check.test)];
  if (test?.[0] === 'NONE') return { Test: ['NONE'] };
  return {
    Test: test,
    Interval: duration(check.interval),
    Timeout: duration(check.timeout),
    StartPeriod: duration(check.start_period),
    StartInterval: duration(check.start_interval),
    Retries: check.retries,
  };
}

export function ulimitOf(entry: string): Fields {
  const [, name, soft, hard = soft] = /^(\w+)[:=](-?\d+)(?::(-?\d+))?$/.exec(entry) ?? [];
  if (name === undefined)
    throw new ModuleFailure(`Invalid ulimit "${entry}": write it as nofile:1024:4096`);
  return { Name: name, Soft: Number(soft), Hard: Number(hard) };
}
