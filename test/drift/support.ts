// A host with a repository of its own, and a folder `tree` for its tasks to work in.
import assert from 'node:assert/strict';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { permissionsOf, readBytes, readLink, walkTree } from '../../agent/host/files.ts';
import { makeHost, playbook } from '../support/agent.ts';
import { makeRepository } from '../support/git.ts';

/** A handler that notes in `log` what the file `tree/conf` holds when it runs. */
export const RELOAD = { name: 'Reload', shell: 'cd {{ out }}; echo "$(cat tree/conf)" >>log' };
export const CONF = (content: string, more = {}) => ({
  name: 'Conf',
  copy: { dest: '{{ out }}/tree/conf', content, mode: '0644' },
  notify: 'Reload',
  ...more,
});
export const FAIL = { name: 'Check', fail: { msg: 'it is broken' } };

export function makeSite(settings = {}, files = {}) {
  const repository = makeRepository();
  const host = makeHost({ repo: repository.path, ...settings }, files);
  const tree = join(host.out, 'tree');
  mkdirSync(tree, { recursive: true });
  const site = {
    ...host,
    repository,
    tree,
    at: (name: string) => join(tree, name),
    push: (tasks: object[], handlers: object[] = [RELOAD], more = {}) =>
      repository.commit({ 'local.yml': playbook(tasks, handlers), ...more }),
    /** Runs a command that must end with this exit code, and gives its output. */
    async expect(code: number, command: string, ...args: string[]) {
      const { status, output } = await host.kedge(command, ...args);
      assert.equal(status, code, output);
      return output;
    },
    /** Pulls, and gives the run's task events by name. */
    async pull(code = 0) {
      await site.expect(code, 'pull');
      const { events } = await host.json('show');
      return Object.fromEntries(
        events.filter(({ event }) => event === 'task').map((event) => [event.task, event]),
      );
    },
  };
  return site;
}

/** All that a rollback must bring back, by path. */
export function snapshot(folder: string) {
  const firstNames = new Map<number, string>();
  const entries = [...walkTree(folder)].map(({ path, name, info }) => {
    if (!firstNames.has(info.ino)) firstNames.set(info.ino, name);
    const holds = info.isFile()
      ? { bytes: readBytes(path).toString('latin1'), sameAs: firstNames.get(info.ino) }
      : { link: info.isSymbolicLink() && readLink(path) };
    return [
      name,
      { mode: permissionsOf(info).toString(8), owner: `${info.uid}:${info.gid}`, ...holds },
    ];
  });
  return Object.fromEntries(entries);
}
