import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { compileFunction } from 'node:vm';
import { transform } from 'sucrase';
import { KedgeError, messageOf, ParseError } from '../../values/errors.ts';
import type { Module } from '../kit/module.ts';
import { stateIs, type ModuleTraits } from '../kit/traits.ts';
import * as api from './api.ts';
import type { ModuleOrigin } from './origin.ts';

type Exports = Readonly<Record<string, unknown>>;

/** An error from a plugin's own code, with its line there. */
export function scriptError(error: unknown, path: string): KedgeError {
  if (error instanceof KedgeError) return error;
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const line = stack.includes(`${path}:`)
    ? parseInt(stack.split(`${path}:`)[1] ?? '', 10)
    : undefined;
  return new KedgeError(`The plugin ${path} failed: ${messageOf(error)}`, {
    position: { file: path, line },
    cause: error,
  });
}

/**
 * A plugin's source without its types and ES module syntax. Lines keep their numbers. Nothing in it
 * runs.
 */
export function compileScript(path: string, source: string): string {
  try {
    return transform(source, { transforms: ['typescript', 'imports'], disableESTransforms: true })
      .code;
  } catch (error) {
    const [, cause, line] = /^(.*?)(?: \((\d+):\d+\))?$/s.exec(messageOf(error)) ?? [];
    throw new ParseError(`The plugin does not parse: ${cause}`, {
      position: { file: path, line: line ? Number(line) : undefined },
    });
  }
}

/**
 * Runs a plugin file, and gives what it exports. It has all of Node at hand, like a module in any
 * other language.
 */
export function loadScript(path: string, source: string): Exports {
  const nodeRequire = createRequire(path);
  const load = (name: string): unknown => (name === 'kedge/plugin' ? api : nodeRequire(name));
  const module = { exports: {} };
  try {
    const parameters = ['module', 'exports', 'require', '__filename', '__dirname'];
    const run = compileFunction(compileScript(path, source), parameters, { filename: path }) as (
      ...args: unknown[]
    ) => void;
    run(module, module.exports, load, path, dirname(path));
  } catch (error) {
    throw scriptError(error, path);
  }
  return module.exports;
}

/** A plugin that declares no traits is taken to follow Ansible's conventions for names. */
function conventionalTraits(name: string): ModuleTraits {
  const hasMovingState = stateIs('latest', 'restarted', 'reloaded');
  return {
    informs: name.endsWith('_facts'),
    sources: ['src', 'source', 'folder'],
    changesUnprompted: (input) => hasMovingState(input ?? {}),
  };
}

export function scriptModule(origin: Extract<ModuleOrigin, { kind: 'script' }>): Module {
  const exported = loadScript(origin.path, origin.source);
  const module = exported.default ?? exported;
  if (typeof module === 'object' && 'plan' in module && 'options' in module) {
    return { traits: conventionalTraits(origin.name), ...(module as Module), origin };
  }
  throw new ParseError(`${origin.path} exports no module`, {
    position: { file: origin.path },
    hint:
      'Write: export default defineModule({ name, summary, options, plan }), ' +
      "with defineModule from 'kedge/plugin'.",
  });
}
