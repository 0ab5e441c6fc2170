import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isSureToReboot } from '../../agent/modules/kit/reboot-command.ts';

test('a command counts as a reboot only if it is sure to make one', () => {
  const counts = (line: string) =>
    isSureToReboot({
      kind: 'command',
      description: 'run a command',
      argv: ['sh', '-c', line],
      options: {},
    });
  const sure = [
    '/sbin/reboot',
    'sleep 2 && shutdown -r now "Updates"',
    '(sleep 5; systemctl --no-block reboot) &',
  ];
  const unsure = [
    'test -e /run/reboot-required && reboot',
    'reboot-notifier',
    'shutdown -c; ls -r',
    'last reboot',
  ];
  assert.deepEqual([...sure, ...unsure].filter(counts), sure);
});
