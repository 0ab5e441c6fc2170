// The checkout is closed to other users, so a task that runs one of its scripts as such a user gets
// a copy.
import { homedir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { isInside, readText, statOf } from './files.ts';
import { copyOpenParts } from './open-copy.ts';
import { diskScratchFolder, removeScratch } from './temporary.ts';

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

/**
 * Gets a word that is run, or that `cd` enters, with the path that it stands for. It gives the word
 * to put there.
 */
type Replace = (word: string, path: string, isEntered: boolean) => string;

/** A command's other words are data, such as the target of a link, and stay as they are. */
function replacer(start: string, replace: Replace): (word: string) => string {
  let folder = start;
  let next: 'program' | 'folder' | 'data' = 'program';
  return (word) => {
    const role = next;
    const text = unquoted(word);
    const path = resolve(folder, text);
    if (SEPARATOR.test(word) || (role === 'program' && LEADS_TO_PROGRAM.test(text)))
      next = 'program';
    else next = role === 'program' && text === 'cd' ? 'folder' : 'data';
    if (role === 'data' || SEPARATOR.test(word)) return word;
    // Where a variable or ~ leads is not known here.
    const isKnown = !/^[~$]/.test(text);
    if (role === 'folder') folder = isKnown ? path : '/';
    return isKnown ? replace(word, path, role === 'folder') : word;
  };
}

function withReplaced({ cmd, argv }: Command, folder: string, replace: Replace): Command {
  return {
    cmd: cmd?.replace(SHELL_TOKEN, replacer(folder, replace)),
    argv: argv?.map(replacer(folder, replace)),
  };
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
    statOf(path)?.isFile() === true &&
    (scripts.has(path) || /(\.(sh|bash|zsh|py|pl|rb)|\/[^./]+)$/.test(path));
  for (const path of found) {
    const neighbours = isScript(path) ? neighboursOf(path, workFolder) : [];
    for (const each of neighbours)
      if (each !== checkout && isInside(each, checkout)) found.add(each);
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
  const checkout = [process.cwd(), playbookFolder].find(
    (each) => isOwnFolder(each) && isInside(playbookFolder, each),
  );
  if (checkout === undefined || !isClosed(checkout)) return undefined;

  const workFolder = resolve(playbookFolder, command.chdir ?? '.');
  const scripts = new Set<string>();
  const entered = new Set(command.chdir ? [workFolder] : []);
  withReplaced(command, workFolder, (word, path, isEntered) => {
    if (!isInside(path, checkout)) return word;
    if (isEntered) entered.add(path);
    else if (statOf(path)?.isFile()) scripts.add(path);
    if (!unquoted(word).startsWith('/') && (isEntered || scripts.has(path)))
      entered.add(workFolder);
    return word;
  });
  if (scripts.size === 0) return undefined;

  const folders = [...entered].filter(
    (folder) => isInside(folder, checkout) && statOf(folder)?.isDirectory(),
  );
  const inner = folders.filter((folder) => !isInside(playbookFolder, folder));
  const whole = [...withNeighbours(scripts, checkout, workFolder), ...inner];
  const scratch = diskScratchFolder();
  try {
    copyOpenParts(checkout, { whole, empty: folders }, join(scratch, 'checkout'));
    const copy = stage(join(scratch, 'checkout'));
    const moved = withReplaced(command, workFolder, (word, path) =>
      scripts.has(path) || folders.includes(path) ? word.replace(checkout, () => copy) : word,
    );
    const chdir = folders.includes(workFolder)
      ? join(copy, relative(checkout, workFolder))
      : command.chdir;
    return { ...moved, checkout, chdir };
  } finally {
    removeScratch(scratch);
  }
}
