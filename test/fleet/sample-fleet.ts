// A fleet in the middle of a roll-out, with some of every trouble.
import type { HostReport } from '../../agent/fleet/report.ts';
import { sampleReport } from './support.ts';

const [OLD, CURRENT, NEW] = ['9d02f7e3', '4be1c09a', 'c71d55b2'].map((start) => start.repeat(5));

export function sampleHost(at: number, count: number): HostReport {
  const name = `${['web', 'db', 'cache', 'build'][at % 4]}${at + 1}.example.com`;
  const time = new Date(Date.now() - ((at * 7919) % 1500) * 1000).toISOString();
  const last_run = { status: 'ok', ended: time, ok: 212, changed: 0, skipped: 31, failed: 0 };
  const facts = { distribution: 'Debian 12.9', kernel: '6.1.0-31-amd64', architecture: 'x64' };
  const usual = { name, time, last_run, facts, commit: CURRENT, applied: [CURRENT, OLD] };
  if (at % 83 === 1) {
    const error = `Unable to start service nginx: Job for nginx.service failed on ${name}`;
    const failure = {
      commit: NEW,
      task: 'Start nginx',
      source: 'roles/web/tasks/main.yml:12',
      error,
    };
    return sampleReport({ ...usual, troubles: ['the last run failed'], failure, failed: [NEW] });
  }
  if (at % 331 === 2)
    return sampleReport({
      ...usual,
      commit: OLD,
      applied: [OLD],
      time: new Date(Date.now() - 9e6).toISOString(),
    });
  if (at % 500 === 77)
    return sampleReport({
      ...usual,
      troubles: ['paused'],
      details: ['paused by root until `kedge resume`: disk swap'],
    });
  if (at < count * 0.3)
    return sampleReport({ ...usual, commit: NEW, applied: [NEW, CURRENT, OLD] });
  return sampleReport({
    ...usual,
    waiting: { commit: NEW, reason: 'canaries', until: null, awaited: ['db2.example.com'] },
  });
}
