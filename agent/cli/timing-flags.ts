import type { Flags } from './command.ts';

export const TIMING_FLAGS = {
  poll: {
    type: 'string',
    value: 'DURATION',
    help: 'How often to ask for a new commit. Default: 60s.',
  },
  converge: {
    type: 'string',
    value: 'WHEN',
    help: 'When to apply again: a duration or cron expression. Default: 30m.',
  },
} as const satisfies Flags;
