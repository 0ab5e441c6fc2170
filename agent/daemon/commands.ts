// The agent's side of `kedge status`, `sync`, `pause` and `resume`.
import { describePause } from '../state/pause.ts';
import type { Agent } from './agent.ts';
import type { Caller, ControlRequest } from './control.ts';

function sync(agent: Agent, { wait, now }: { wait: boolean; now?: boolean }, caller: Caller): void {
  const order = { trigger: 'manual', fetch: true, skipsWaiting: now } as const;
  const { doing } = agent.activity();
  caller.reply({
    type: 'note',
    message:
      doing === 'idle' ? 'The agent starts a run.' : `The run is next. The agent is ${doing}.`,
  });
  if (!wait) {
    agent.request(order);
    return caller.end();
  }
  agent.request(order, {
    events: (events) => caller.reply({ type: 'events', events }),
    slowTask: (name) => caller.reply({ type: 'note', message: `running: ${name}` }),
    ended: (result) => {
      caller.reply({ type: 'result', result });
      caller.end();
    },
  });
}

export function handleCommand(agent: Agent, request: ControlRequest, caller: Caller): void {
  if (request.command === 'pause') agent.remember({ pause: request.unstored });
  agent.decide();
  const pause = agent.pause();
  if (request.command !== 'sync')
    caller.reply({ type: 'activity', activity: agent.activity(), status: agent.status() });
  else if (pause)
    caller.reply({ type: 'refusal', message: `This host is ${describePause(pause)}` });
  else return sync(agent, request, caller);
  caller.end();
}
