// Runs the built command, and gives tests folders that are removed when they end.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export const root = join(__dirname, '../..');
export const bundle = join(root, 'dist/kedge.js');

/** A task's shell command that kills the run, which is its parent or the launcher's parent. */
export const KILL_THE_RUN =
  'run=$PPID; ' +
  'grep -qx kedge-launcher /proc/$run/comm && run=$(cut -d" " -f4 /proc/$run/stat); ' +
  'kill -KILL $run';

const folders: string[] = [];
process.on('exit', () =>
  folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })),
);

/** Writes files under a folder. Those that start with #! are executable. */
export function writeFiles(folder: string, files: Record<string, string | Buffer>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content, {
      mode: content.toString().startsWith('#!') ? 0o755 : 0o644,
    });
  }
}

export function scratch(files: Record<string, string | Buffer> = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'kedge-test-')));
  folders.push(folder);
  writeFiles(folder, files);
  return folder;
}

export interface RunOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  input?: string;
}

export function run(program: string, args: string[], { cwd, env, input = '' }: RunOptions = {}) {
  return new Promise<{ status: number; stdout: string; stderr: string; output: string }>(
    (resolve) => {
      const options = {
        cwd,
        env: { ...process.env, ...env },
        timeout: 300_000,
        maxBuffer: Infinity,
      };
      const child = execFile(program, args, options, (_error, stdout, stderr) =>
        resolve({ status: child.exitCode ?? -1, stdout, stderr, output: stdout + stderr }),
      );
      child.stdin.on('error', () => {}).end(input);
    },
  );
}

export function kedge(args: string[], options?: RunOptions) {
  return run(process.execPath, [bundle, ...args], options);
}

/** A folder with the built command in it, which passes for another build if a digest is given. */
export function copyOfKedge(digest?: string) {
  const source = readFileSync(join(root, 'dist/bundle.js'), 'latin1');
  const [, own] = /"build":"(\w+)"/.exec(source);
  return scratch({
    'kedge.js': readFileSync(bundle),
    'bundle.js': source.replaceAll(own, digest ?? own),
  });
}
