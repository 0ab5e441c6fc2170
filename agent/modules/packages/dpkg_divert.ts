import { dirname } from 'node:path';
import { isSameFile, lstatOf, readText, statOf } from '../../host/files.ts';
import { currentOverlay } from '../../host/overlay/current.ts';
import type { Undo } from '../../host/undo.ts';
import type { Fields } from '../../values/convert.ts';
import { encodeText } from '../../values/text.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { ensureAbsent } from '../kit/files.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import {
  describeDiversion,
  formatDiversions,
  LOCAL,
  parseDiversions,
  type Diversion,
} from './support/diversions.ts';

type Action = 'add' | 'remove';

function commandFor(action: Action, diversion: Diversion, renames: boolean): string[] {
  const { path, divert, holder } = diversion;
  const start = ['dpkg-divert', renames ? '--rename' : '--no-rename'];
  if (action === 'remove') return [...start, '--remove', path];
  const held = holder === LOCAL ? ['--local'] : ['--package', holder];
  const place = divert === `${path}.distrib` ? [] : ['--divert', divert];
  return [...start, ...held, ...place, '--add', path];
}

function fieldsOf(path: string, diversion: Diversion | undefined): Fields {
  if (diversion) return { ...diversion, state: 'present' };
  return { path, divert: null, holder: null, state: 'absent' };
}

/** dpkg's diversions, and the steps that change them. */
class Diversions {
  readonly commands: string[] = [];
  readonly messages: string[] = [];
  private readonly root: string;
  private readonly folder: string;

  constructor(private readonly task: Task) {
    this.root = task.env.DPKG_ROOT ?? '';
    this.folder = task.env.DPKG_ADMINDIR ?? `${this.root}/var/lib/dpkg`;
  }

  all(): Diversion[] {
    return parseDiversions(readText(`${this.folder}/diversions`) ?? '');
  }

  /**
   * dpkg-divert would say so too, but only after the old diversion or a file in the way is gone.
   */
  check(wanted: Diversion): void {
    const { path, divert } = wanted;
    if (divert === path) throw new ModuleFailure(`Cannot divert ${path} to itself`);
    if (statOf(this.root + path)?.isDirectory()) {
      throw new ModuleFailure(`Cannot divert ${path}: it is a directory`);
    }
    const clash = this.all()
      .filter((other) => other.path !== path)
      .find((other) => other.path === divert || [path, divert].includes(other.divert));
    if (!clash) return;
    throw new ModuleFailure(
      `The ${describeDiversion(wanted)} clashes with the ${describeDiversion(clash)}`,
    );
  }

  *change(action: Action, diversion: Diversion, { rename = false, force = false } = {}): SyncPlan {
    const { path, divert } = diversion;
    const from = this.root + (action === 'add' ? path : divert);
    const to = this.root + (action === 'add' ? divert : path);
    const moves = rename && lstatOf(from) !== undefined;
    if (moves) yield* this.makeWay(from, to, force);
    const argv = commandFor(action, diversion, rename);
    const opposite = commandFor(action === 'add' ? 'remove' : 'add', diversion, moves);
    const { stdout } = yield* runCommand(this.task, argv, {
      description: `${action} the ${describeDiversion(diversion)}`,
      undo: this.undoBy(`the diversion of ${path}`, opposite),
    });
    const foreseen = `${action === 'add' ? 'Adding' : 'Removing'} '${describeDiversion(diversion)}'`;
    this.report(argv, stdout.trim() || foreseen);
    if (moves) foreseeMove(from, to);
    this.foresee(path, action === 'add' ? diversion : undefined);
  }

  /** The package's file follows its diversion, unless the new place is taken. */
  *moveDiverted(old: Diversion, wanted: Diversion): SyncPlan {
    const from = this.root + old.divert;
    const to = this.root + wanted.divert;
    if (!lstatOf(from) || lstatOf(to)) return;
    yield* runCommand(this.task, ['mv', '-T', from, to], {
      description: `move ${from} to ${to}`,
      undo: this.undoBy(`the place of ${from}`, ['mv', '-nT', to, from]),
    });
    foreseeMove(from, to);
  }

  report([name = '', ...args]: readonly string[], message: string): void {
    this.commands.push([this.task.findProgram(name) ?? name, ...args].join(' '));
    this.messages.push(message);
  }

  private *makeWay(from: string, to: string, force: boolean): SyncPlan {
    if (!statOf(dirname(to))) throw new MissingFailure(`Cannot move ${from}: no ${dirname(to)}`);
    const obstacle = lstatOf(to);
    if (!obstacle || isSameFile(obstacle, lstatOf(from))) return;
    if (obstacle.isDirectory()) throw new ModuleFailure(`${to} is a directory, and is in the way`);
    if (force) {
      yield* ensureAbsent(this.task, to);
      return;
    }
    throw new ModuleFailure(
      `Set 'force' param to True to force renaming of files. ${to} is in the way of ${from}.`,
    );
  }

  private undoBy(subject: string, argv: readonly string[]): Undo {
    const env = { DPKG_ADMINDIR: this.folder, ...(this.root ? { DPKG_ROOT: this.root } : {}) };
    return { reversals: [{ subject, commands: [{ argv }] }], env };
  }

  /** Lets the later tasks of a dry run see the list as it would be. */
  private foresee(path: string, diversion: Diversion | undefined): void {
    const overlay = currentOverlay();
    if (!overlay) return;
    const others = this.all().filter((other) => other.path !== path);
    const content = encodeText(formatDiversions(diversion ? [...others, diversion] : others));
    overlay.record({ kind: 'write', path: `${this.folder}/diversions`, content, attributes: {} });
  }
}

function foreseeMove(from: string, to: string): void {
  const overlay = currentOverlay();
  overlay?.record({ kind: 'link', path: to, target: from, hard: true, attributes: {} });
  overlay?.record({ kind: 'remove', path: from });
}

function checkPath(name: string, path: string): void {
  if (!path.startsWith('/')) throw new ModuleFailure(`'${name}' is not absolute: ${path}`);
  if (path.includes('\n')) throw new ModuleFailure(`'${name}' cannot hold a line break`);
}

export default defineModule({
  name: 'dpkg_divert',
  collection: 'community.general',
  summary: "Has dpkg install a package's file elsewhere, so that upgrades leave yours alone.",
  testedWith: "Debian's dpkg-divert",
  notes: ['When `divert` changes, the diverted file moves along, unless the new place is taken.'],
  options: {
    path: { type: 'path', required: true, doc: 'The file, by its absolute path.' },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether it is diverted.',
    },
    divert: { type: 'path', doc: "Where packages' versions go. Default: `path` with `.distrib`." },
    holder: {
      type: 'str',
      doc: 'The package whose version is not diverted. Default: `LOCAL`, which is none.',
    },
    rename: {
      type: 'bool',
      default: false,
      doc: 'Move the file aside when the diversion is added, and back when it is removed.',
    },
    force: {
      type: 'bool',
      default: false,
      doc: 'With `rename`, replace a file that is in the way.',
    },
  },
  returns: {
    diversion: 'Its `path`, `divert`, `holder` and `state` after the task.',
    'commands, messages': 'The dpkg-divert commands, and what they printed.',
  },
  *plan(options, task) {
    const { path, state } = options;
    checkPath('path', path);
    task.requireProgram('dpkg-divert');
    const diversions = new Diversions(task);
    const old = diversions.all().find((diversion) => diversion.path === path);
    const { commands, messages } = diversions;
    const wanted = {
      path,
      divert: options.divert || `${path}.distrib`,
      // dpkg keeps the names of packages in lower case.
      holder: !options.holder || options.holder === LOCAL ? LOCAL : options.holder.toLowerCase(),
    };
    if (state === 'absent') {
      const message = `No diversion 'any diversion of ${path}', none removed.`;
      if (old) yield* diversions.change('remove', old, options);
      else diversions.report(commandFor('remove', wanted, options.rename), message);
      return { diversion: fieldsOf(path, undefined), commands, messages };
    }
    checkPath('divert', wanted.divert);
    if (/\s/.test(wanted.holder)) throw new ModuleFailure(`'${wanted.holder}' names no package`);
    if (old?.divert === wanted.divert && old.holder === wanted.holder) {
      const message = `Leaving '${describeDiversion(old)}'`;
      diversions.report(commandFor('add', old, options.rename), message);
      return { diversion: fieldsOf(path, old), commands, messages };
    }
    diversions.check(wanted);
    if (old) {
      yield* diversions.moveDiverted(old, wanted);
      yield* diversions.change('remove', old);
    }
    yield* diversions.change('add', wanted, old ? {} : options);
    return { diversion: fieldsOf(path, wanted), commands, messages };
  },
});
