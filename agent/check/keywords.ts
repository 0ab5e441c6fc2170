import { workerCommand } from '../engine/become/launch.ts';
import { LOCALHOST_NAMES } from '../playbook/inventory/addresses.ts';
import type { Loader } from '../playbook/plays/loader.ts';
import { isTemplate } from '../template/templar.ts';
import { toList } from '../values/convert.ts';
import type { Dict } from '../values/dict.ts';
import type { Position } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import { positionOf } from '../values/yaml/positions.ts';
import type { Inspection } from './inspection.ts';
import { SystemConditions } from './other-systems.ts';
import { checkConditions } from './templates.ts';

const CONNECTIONS = /(^|\.)(local|ssh|smart|paramiko|paramiko_ssh)$/;

/** Looks at what the `when` of a task, block, role or import governs. */
export function underCondition(
  { findings, site, repository }: Inspection,
  source: Dict,
  look: () => void,
): void {
  findings.withinSystem(
    new SystemConditions(site, repository.variables).excludesLinux(source.get('when')),
    look,
  );
}

export function checkBecomeMethod(
  { findings }: Inspection,
  name: string,
  position: Position,
): void {
  const become = {
    user: 'root',
    method: name.split('.').at(-1) ?? name,
    password: undefined,
    program: undefined,
  };
  findings.attempt(position, () => workerCommand({ ...become, flags: '' }), 'unsupported');
}

function checkConnection(
  { findings }: Inspection,
  { play }: Loader,
  source: Dict,
  name: string,
  position: Position,
): void {
  const hosts = toList(source.get('delegate_to') ?? play.source.get('hosts')).map(str);
  if (hosts.length > 0 && hosts.every((host) => LOCALHOST_NAMES.includes(host))) {
    const message = `the connection '${name}' has no effect on localhost, whose own is local`;
    findings.add('warning', message, position, "Write 'connection: local'.");
  } else findings.add('unsupported', `the connection '${name}' leads to another machine`, position);
}

/** The keywords that plays, roles, blocks and tasks share. */
export function checkCommonKeywords(
  inspection: Inspection,
  loader: Loader,
  source: Dict,
  fallback: Position,
): void {
  const { findings, repository, site } = inspection;
  const at = (key: string): Position => positionOf(source, key) ?? fallback;
  const literal = (key: string): string[] =>
    toList(source.get(key))
      .map(str)
      .filter((text) => text !== '' && !isTemplate(text));
  for (const key of ['when', 'changed_when', 'failed_when', 'until'])
    checkConditions(inspection, source.get(key), at(key));
  const isFatal = site.config.bool('ERROR_ON_MISSING_HANDLER');
  for (const name of literal('notify')) {
    repository.notifications.push({
      name,
      position: at('notify'),
      reach: findings.focus.reach,
      isFatal,
    });
  }
  for (const name of literal('connection').filter((each) => !CONNECTIONS.test(each))) {
    checkConnection(inspection, loader, source, name, at('connection'));
  }
  for (const name of literal('become_method'))
    checkBecomeMethod(inspection, name, at('become_method'));
  for (const name of literal('delegate_to').filter((each) => !LOCALHOST_NAMES.includes(each))) {
    findings.add(
      'warning',
      `a task that is delegated to '${name}' runs only on that machine`,
      at('delegate_to'),
    );
  }
}
