// Histories of runs against one store of owed handlers. The format is at the top of owed-cases.yml.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { parse, stringify } from 'yaml';
import {
  owedKey,
  type OwedHandler,
  type RunHooks,
  type RunRequest,
} from '../../agent/engine/run-types.ts';
import { runSite } from '../../agent/engine/run.ts';
import { loadSite } from '../../agent/engine/site.ts';
import { str } from '../../agent/values/repr.ts';
import { rememberSecret } from '../../agent/values/secrets.ts';
import { scratch } from '../support/kedge.ts';

const SECRET = 'open-sesame';
rememberSecret(SECRET);

interface Run {
  play?: object;
  plays?: object[];
  files?: Record<string, object>;
  vars?: object;
  request?: Partial<RunRequest>;
  killedIn?: string;
  undo?: boolean;
  exit?: number;
  ran?: string[];
  owed?: string[];
  missing?: string[];
}

interface Case extends Run {
  name: string;
  hosts?: string;
  version?: string;
  stored?: OwedHandler[];
  runs: Run[];
}

class Store {
  readonly records = new Map<string, OwedHandler>();
  /** What the steps of the last run notified, as the undo journal has it. */
  journal: OwedHandler[] = [];

  owe(records: readonly OwedHandler[]): void {
    assert.ok(!JSON.stringify(records).includes(SECRET), JSON.stringify(records));
    for (const record of records)
      this.records.set(owedKey(record), JSON.parse(JSON.stringify(record)));
  }
}

function writeSite({ play, plays = play && [play], files }: Run): void {
  const local = plays && {
    'local.yml': plays.map((each) => ({ hosts: 'all', gather_facts: false, ...each })),
  };
  for (const [path, content] of Object.entries({ ...files, ...local })) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, stringify(content, { aliasDuplicateObjects: false }));
  }
}

async function runOnce(spec: Case, run: Run, store: Store): Promise<void> {
  writeSite(run);
  if (run.undo) store.owe(store.journal.toReversed());
  store.journal = [];
  const ran: string[] = [];
  const trouble: string[] = [];
  let notifies = (): readonly OwedHandler[] => [];
  let isDead = false;
  const hooks: RunHooks = {
    owedHandlers: [...store.records.values()],
    owe: (records) => isDead || store.owe(records),
    settle: (records) =>
      isDead || records.forEach((record) => store.records.delete(owedKey(record))),
    beforeModule: (_task, call) => (notifies = () => call.notifies),
    beforeStep(task, step) {
      if (step.kind === 'claim') return;
      store.journal.push(...notifies());
      isDead ||= task.name === run.killedIn;
    },
    shouldStop: () => isDead,
    emit(event) {
      if (event.type === 'error') trouble.push(event.error.message);
      if (event.type !== 'item_end' && (event.type !== 'task_end' || event.looped)) return;
      const message = str(event.result.get('msg') ?? '');
      if (event.status === 'failed') trouble.push(message);
      else if (event.task.isHandler && event.task.module === 'debug' && event.status !== 'skipped')
        ran.push(message);
    },
  };
  const request: RunRequest = {
    playbooks: ['local.yml'],
    inventory: [`${spec.hosts ?? 'localhost'},`],
    connection: 'local',
    extraVars: [JSON.stringify({ ready: false, secret: SECRET, ...run.vars })],
    tags: [],
    skipTags: [],
    check: false,
    diff: false,
    verbosity: 0,
    vaultIds: [],
    handlersOnly: run.undo,
    ansibleVersion: { setting: spec.version },
    ...run.request,
  };
  const { exitCode, missingHandlers } = await runSite(
    loadSite(request, () => {}),
    hooks,
  );
  const namesOf = (records: Iterable<OwedHandler>): string[] => [
    ...new Set([...records].map(({ name }) => name)),
  ];
  assert.deepEqual(
    {
      exit: exitCode,
      ran,
      owed: namesOf(store.records.values()),
      missing: namesOf(missingHandlers),
    },
    { exit: run.exit ?? 0, ran: run.ran ?? [], owed: run.owed ?? [], missing: run.missing ?? [] },
    `run ${spec.runs.indexOf(run) + 1}: ${exitCode} ${ran.join()} / ${trouble.join('; ')} / ${JSON.stringify([...store.records.values()])}`,
  );
}

const { cases } = parse(readFileSync(join(__dirname, 'owed-cases.yml'), 'utf8'), {
  merge: true,
  maxAliasCount: -1,
});
for (const spec of cases as Case[]) {
  test(spec.name, async () => {
    process.chdir(scratch({}));
    writeSite(spec);
    const store = new Store();
    store.owe(spec.stored ?? []);
    for (const run of spec.runs) await runOnce(spec, run, store);
  });
}
