import { hostsOf, patternOf } from '../engine/host-selection.ts';
import type { Site } from '../engine/site.ts';
import { titleOf } from '../engine/task/task-info.ts';
import { tasksOf, type Play } from '../playbook/plays/model.ts';
import { isSelected } from '../playbook/plays/tags.ts';
import { compareText } from '../values/compare.ts';
import { toList } from '../values/convert.ts';
import { repr, str } from '../values/repr.ts';

export interface Listing {
  hosts: boolean;
  tasks: boolean;
  tags: boolean;
}

function tagList(tags: readonly string[]): string {
  return `[${[...new Set(tags)].sort(compareText).join(', ')}]`;
}

function describePlay(site: Site, play: Play, number: number, wanted: Listing): string[] {
  const pattern = toList(play.source.get('hosts')).map(str).join(',');
  const lines = [
    '',
    `  play #${number} (${pattern}): ${play.name}\tTAGS: ${tagList(play.context.tags)}`,
  ];
  site.playbookFolder = play.folder;
  if (wanted.hosts) {
    const hosts = hostsOf(site, play);
    lines.push(
      `    pattern: ${repr(patternOf(site, play))}`,
      `    hosts (${hosts.length}):`,
      ...hosts.map((host) => `      ${host}`),
    );
  }
  const tasks = tasksOf(play.sections.flat()).filter(({ context }) =>
    isSelected(context.tags, site.tags),
  );
  if (wanted.tasks) {
    const rows = tasks.map(
      (task) =>
        `      ${task.name === undefined ? task.action : titleOf(task, task.name)}\tTAGS: ` +
        `${tagList(task.context.tags)}`,
    );
    lines.push('    tasks:', ...rows);
  }
  if (wanted.tags)
    lines.push(`      TASK TAGS: ${tagList(tasks.flatMap(({ context }) => context.tags))}`);
  return lines;
}

/** What `--list-hosts`, `--list-tasks`, `--list-tags` and `--syntax-check` print. */
export function describeSite(site: Site, wanted: Listing): string {
  const showsPlays = wanted.hosts || wanted.tasks || wanted.tags;
  const lines = site.playbooks.flatMap(({ name, plays }) => [
    '',
    `playbook: ${name}`,
    ...(showsPlays
      ? plays.flatMap((play, index) => describePlay(site, play, index + 1, wanted))
      : []),
  ]);
  return `${lines.join('\n')}\n`;
}
