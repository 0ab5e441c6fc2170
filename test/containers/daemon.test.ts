// What a real daemon cannot be made to do on a throwaway host, against a stand-in on a socket of its own.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import { join } from 'node:path';
import { test, type TestContext } from 'node:test';
import { findModule } from '../../agent/modules/find.ts';
import { runPlan } from '../../agent/modules/kit/run-plan.ts';
import { Task } from '../../agent/modules/kit/task.ts';
import { validateOptions } from '../../agent/modules/kit/validate.ts';
import { toDict, toJson, type Fields } from '../../agent/values/convert.ts';
import { scratch } from '../support/kedge.ts';

type Routes = Record<string, (response: ServerResponse) => void>;

/** Gives a way to run a module against it, and the requests that were not GETs. */
async function standIn(context: TestContext, routes: Routes) {
  const folder = scratch();
  const socket = join(folder, 'socket');
  const changes: string[] = [];
  const server = createServer((request, response) => {
    const route = `${request.method} ${request.url.replace(/^\/v1\.45|\?.*/g, '')}`;
    if (request.method !== 'GET') changes.push(route);
    if (route === 'GET /version') response.end('{"ApiVersion": "1.45"}');
    else if (routes[route]) routes[route](response);
    else response.writeHead(404).end('{"message": "no such object"}');
  });
  await once(server.listen(socket), 'listening');
  context.after(() => server.close().closeAllConnections());
  const run = async (name: string, args: Fields, checkMode = false) => {
    const module = findModule(name);
    assert.ok('plan' in module);
    const task = new Task({ checkMode, diffMode: false, env: { HOME: folder } });
    const options = validateOptions(
      module,
      toDict({ ...args, docker_host: `unix://${socket}` }),
      task.env,
    );
    const result = await runPlan(
      () => module.plan(options, task),
      task,
      () => undefined,
    );
    return toJson(result) as { changed: boolean; msg?: string };
  };
  return { run, changes };
}

test('a container is paused once, and woken before it is stopped', async (context) => {
  const State = { Status: 'running', Running: true, Paused: false };
  const web = {
    Id: 'a'.repeat(64),
    Name: '/web',
    Image: 'x',
    State,
    Config: {},
    HostConfig: {},
    NetworkSettings: {},
  };
  const show = (response: ServerResponse) => response.end(JSON.stringify(web));
  const set = (fields: object) => (response: ServerResponse) =>
    Object.assign(State, fields) && response.end();
  const { run, changes } = await standIn(context, {
    'GET /containers/web/json': show,
    [`GET /containers/${web.Id}/json`]: show,
    [`POST /containers/${web.Id}/pause`]: set({ Paused: true }),
    [`POST /containers/${web.Id}/unpause`]: set({ Paused: false }),
    [`POST /containers/${web.Id}/stop`]: set({ Running: false }),
  });
  const pausing = { name: 'web', paused: true };
  assert.equal((await run('docker_container', pausing, true)).changed, true);
  assert.equal((await run('docker_container', pausing)).changed, true);
  assert.equal((await run('docker_container', pausing)).changed, false);
  assert.equal((await run('docker_container', { name: 'web', state: 'stopped' })).changed, true);
  assert.deepEqual(
    changes.map((route) => route.replace(/.*\//, '')),
    ['pause', 'unpause', 'stop'],
  );
});

test('a pull that fails or breaks off midway fails the task, though an older image is there', async (context) => {
  const endings: [(response: ServerResponse) => void, RegExp][] = [
    [
      (response) => response.end('{"errorDetail": {"message": "no space left"}}\n'),
      /no space left/,
    ],
    [(response) => response.destroy(), /Could not pull app:latest/],
  ];
  for (const [end, message] of endings) {
    const { run } = await standIn(context, {
      'GET /images/app%3Alatest/json': (response) => response.end('{"Id": "old"}'),
      'POST /images/create': (response) =>
        response.write('{"status": "Downloading"}\n', () => end(response)),
    });
    assert.match(
      (await run('docker_image', { name: 'app', source: 'pull', force_source: true })).msg,
      message,
    );
  }
});

test('an error or silence is not taken for an absent volume', async (context) => {
  const { run, changes } = await standIn(context, {
    'GET /volumes/broken': (response) =>
      response.writeHead(500).end('{"message": "the plugin is down"}'),
    'GET /volumes/silent': () => undefined,
  });
  assert.match(
    (await run('docker_volume', { name: 'broken', state: 'absent' })).msg,
    /the plugin is down/,
  );
  assert.match(
    (await run('docker_volume', { name: 'silent', timeout: 1 })).msg,
    /no answer for 1 seconds/,
  );
  assert.deepEqual(changes, []);
});
