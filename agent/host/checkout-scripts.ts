// The checkout is closed to other users, so a task that runs one of its scripts as such a user gets a copy.
import { homedir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { isInside, readText, statOf } from './files.ts';
import { copyOpenParts } from './open-copy.ts';
import { removeScratch, roomyScratchFolder } from './temporary.ts';

export interface Command {
  cmd?: string | undefined;
  argv?: string[] | undefined;
  chdir?: string | undefined;
}

/** A command as it is to run if its user cannot enter the `checkout`. */
export interface CopiedCommand extends Command {
  checkout: string;
}

/** A separator of commands, or a word with its quotes. */
const SHELL_TOKEN = /[;&|(`\n]|(?:"[^"]*"|'[^']*'|[^\s;&|()`<>"'])+/g;
const SEPARATOR = /^[;&|(`\n]$/;
/** After these, the next word is still what is run. */
const LEADS_TO_PROGRAM =
  /^(-.*|\w+=.*|\d+[smh]?|[.!{]|(.*\/)?((ba|da|z|k|fi)?sh|python[\d.]*|perl|ruby|node|php|env|nice|nohup|timeout|dbus-(launch|run-session))|source|exec|if|then|else|do)$/;
const LONGEST_SCRIPT = 1 << 20;
const OTHERS_ENTER = 0o001;

const unquoted = (word: string): string => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2');

/** Gives each word that a command runs to `replace`. Its other words are data, such as the target of a link. */
function programReplacer(replace: (word: string) => string): (word: string) => string {
  let isProgram = true;
  return (word) => {
    const wasProgram = isProgram;
    isProgram = SEPARATOR.test(word) || (isProgram && LEADS_TO_PROGRAM.test(unquoted(word)));
    return wasProgram ? replace(word) : word;
  };
}

function withPrograms({ cmd, argv }: Command, replace: (word: string) => string): Command {
  return { cmd: cmd?.replace(SHELL_TOKEN, programReplacer(replace)), argv: argv?.map(programReplacer(replace)) };
}

function isClosed(folder: string): boolean {
  if (((statOf(folder)?.mode ?? 0) & OTHERS_ENTER) === 0) return true;
  return folder !== '/' && isClosed(dirname(folder));
}

/** What a script names beside itself: the files that it sources, imports or reads. */
function neighboursOf(script: string, workFolder: string): string[] {
  const text = (statOf(script)?.size ?? 0) < LONGEST_SCRIPT ? (readText(script) ?? '') : '';
  const names = [...new Set(text.match(/[\w./-]+/g))].filter((name) => /\w/.test(name));
  return names.flatMap((name) => {
    const paths = [dirname(script), workFolder].map((folder) => join(folder, name));
    const isNamed = (path: string): boolean =>
      statOf(path)?.isFile() === true || (name.includes('/') && !!statOf(path));
    return [...paths, join(dirname(script), `${name}.py`)].filter(isNamed);
  });
}

function withNeighbours(scripts: Set<string>, checkout: string, workFolder: string): Set<string> {
  const found = new Set(scripts);
  const isScript = (path: string): boolean =>
    statOf(path)?.isFile() === true && (scripts.has(path) || /(\.(sh|bash|zsh|py|pl|rb)|\/[^./]+)$/.test(path));
  for (const path of found) {
    const neighbours = isScript(path) ? neighboursOf(path, workFolder) : [];
    for (const each of neighbours) if (each !== checkout && isInside(each, checkout)) found.add(each);
  }
  return found;
}

/**
 * The same command on a copy of what it runs from a closed checkout. Undefined if it needs none.
 * @param stage makes a folder readable to the task's user, and gives its new path
 */
export function copyCommand(
  command: Command,
  playbookFolder: string,
  stage: (folder: string) => string,
): CopiedCommand | undefined {
  const isOwnFolder = (folder: string): boolean => folder !== '/' && folder !== homedir();
  const checkout = [process.cwd(), playbookFolder].find((each) => isOwnFolder(each) && isInside(playbookFolder, each));
  if (checkout === undefined || !isClosed(checkout)) return undefined;

  const workFolder = resolve(playbookFolder, command.chdir ?? '.');
  const scripts = new Set<string>();
  let worksInCopy = Boolean(command.chdir) && isInside(workFolder, checkout);
  withPrograms(command, (word) => {
    const path = resolve(workFolder, unquoted(word));
    if (!isInside(path, checkout) || !statOf(path)?.isFile()) return word;
    scripts.add(path);
    worksInCopy ||= !unquoted(word).startsWith('/') && isInside(workFolder, checkout);
    return word;
  });
  if (scripts.size === 0 && !worksInCopy) return undefined;

  const whole = withNeighbours(scripts, checkout, workFolder);
  if (worksInCopy && !isInside(playbookFolder, workFolder)) whole.add(workFolder);
  const scratch = roomyScratchFolder();
  try {
    const empty = worksInCopy && statOf(workFolder) ? [workFolder] : [];
    copyOpenParts(checkout, { whole, empty }, join(scratch, 'checkout'));
    const copy = stage(join(scratch, 'checkout'));
    const moved = withPrograms(command, (word) =>
      scripts.has(resolve(workFolder, unquoted(word))) ? word.replace(checkout, () => copy) : word,
    );
    return { ...moved, checkout, chdir: worksInCopy ? join(copy, relative(checkout, workFolder)) : command.chdir };
  } finally {
    removeScratch(scratch);
  }
}
