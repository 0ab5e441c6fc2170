// The repository that fixtures/format-1 was written for. Its commits have the same ids every time.
import { playbook, WRITE } from '../support/agent.ts';
import { makeRepository } from '../support/git.ts';

const DATES = {
  GIT_AUTHOR_DATE: '2026-01-01T00:00:00Z',
  GIT_COMMITTER_DATE: '2026-01-01T00:00:00Z',
};
const NOTE = { name: 'Note', shell: 'cat {{ out }}/motd >>{{ out }}/handled' };
const READY = { command: 'test ! -e {{ out }}/outage', changed_when: false };

export function makeFormat1Site(path?: string) {
  const site = makeRepository(undefined, { path });
  const push = (text: string) =>
    site.commit(
      { 'local.yml': playbook([WRITE(text, { notify: 'Note' }), READY], [NOTE]) },
      text,
      DATES,
    );
  return { site, push };
}
