// `kedge fleet --html`: one page that needs no other file and no network.
import { createHash } from 'node:crypto';
import { renameSync, writeFileSync } from 'node:fs';
import { describeFailure } from '../../fleet/alerts/message.ts';
import { progressOf, type Progress } from '../../fleet/roll-out.ts';
import {
  groupByTrouble,
  needsAttention,
  type FleetView,
  type HostView,
  type Standing,
} from '../../fleet/view.ts';
import { realPath, statOf } from '../../host/files.ts';
import { shortCommit } from '../../report/text.ts';
import { KedgeError, messageOf } from '../../values/errors.ts';
import { markup, type Markup } from './markup.ts';
import frame from './page.html' with { type: 'text' };
import { ago, countOf, describeWait, hostText } from './text.ts';

type LinkTo = (host: HostView) => string;

/** The worst first. */
const STANDINGS: readonly Standing[] = [
  'troubled',
  'untrusted',
  'silent',
  'missing',
  'waiting',
  'well',
];
const STAGES = [
  { stage: 'on', hue: 'well', label: 'on it' },
  { stage: 'past', hue: 'past', label: 'moved on' },
  { stage: 'failed', hue: 'troubled', label: 'failed' },
  { stage: 'waiting', hue: 'waiting', label: 'waiting' },
] as const;
const MOST_GROUPS = 8;
const MOST_NAMED = 10;
const MOST_COMMITS = 8;
const MOST_LABELLED_TILES = 60;
/** In per cent, so that one host of thousands still shows. */
const THINNEST_SEGMENT = 0.4;

function headline({ hosts }: FleetView): { hue: Standing; words: string } {
  const unwell = hosts.filter(needsAttention).length;
  if (hosts.length === 0) return { hue: 'missing', words: 'No host has reported' };
  if (unwell === 0) return { hue: 'well', words: `${countOf(hosts)}, all well` };
  return {
    hue: 'troubled',
    words: `${unwell} of ${countOf(hosts)} ${unwell === 1 ? 'needs' : 'need'} attention`,
  };
}

function group(hosts: readonly HostView[], linkTo: LinkTo): Markup {
  const { standing, troubles = [], report } = hosts[0] ?? {};
  const { failure, details = [] } = (standing === 'troubled' && report) || {};
  const causes = [
    failure ? `${shortCommit(failure.commit)}: ${describeFailure(failure)}` : [],
    details,
  ].flat();
  const names = hosts
    .slice(0, MOST_NAMED)
    .map((host) => markup`<a href="#${linkTo(host)}">${host.name}</a> `);
  const more = hosts.length > MOST_NAMED ? `and ${hosts.length - MOST_NAMED} more` : '';
  const title = standing === 'troubled' ? troubles.join('; ') : troubles[0];
  return markup`<div class="group ${standing}"><b>${countOf(hosts)}: ${title}</b><div>${names}${more}</div>
    ${causes.map((cause) => markup`<pre>${cause}</pre>`)}</div>`;
}

function attention({ hosts }: FleetView, linkTo: LinkTo): Markup | undefined {
  const groups = groupByTrouble(hosts.filter(needsAttention));
  if (groups.length === 0) return undefined;
  const rest = groups.slice(MOST_GROUPS).flat();
  const more =
    rest.length > 0
      ? markup`<p class="dim">And ${countOf(rest)} more, in the list below.</p>`
      : undefined;
  const shown = groups.slice(0, MOST_GROUPS).map((each) => group(each, linkTo));
  return markup`<section id="attention"><h2>Need attention</h2>${shown}${more}</section>`;
}

function bar(progress: Progress, total: number): Markup {
  const stages = STAGES.filter(({ stage }) => progress[stage] > 0);
  const widths = stages.map(({ stage }) =>
    Math.max(THINNEST_SEGMENT, (100 * progress[stage]) / total),
  );
  const sum = (some: number[]): number => some.reduce((soFar, width) => soFar + width, 0);
  const segments = stages.map(
    ({ hue }, at) =>
      markup`<rect class="${hue}" x="${sum(widths.slice(0, at))}" width="${widths[at]}" height="1"/>`,
  );
  const words = stages.map(({ stage, label }) => `${progress[stage]} ${label}`).join(', ');
  return markup`<div class="commit"><code>${shortCommit(progress.commit)}</code>
    <svg class="bar" viewBox="0 0 ${Math.max(100, sum(widths))} 1" preserveAspectRatio="none" aria-hidden="true">${segments}</svg>
    <span>${words}</span></div>`;
}

function legend(entries: readonly { hue: string; label: string }[]): Markup {
  return markup`<div class="legend">${entries.map(({ hue, label }) => markup`<span class="${hue}">${label}</span>`)}</div>`;
}

function rollOut(view: FleetView): Markup | undefined {
  const bars = progressOf(view)
    .slice(0, MOST_COMMITS)
    .map((progress) => bar(progress, view.hosts.length));
  return bars.length === 0
    ? undefined
    : markup`<section id="roll-out"><h2>Roll-out</h2>${bars}${legend(STAGES)}</section>`;
}

function tiles({ hosts }: FleetView, linkTo: LinkTo): Markup {
  const isMany = hosts.length > MOST_LABELLED_TILES;
  const tile = (host: HostView): Markup =>
    markup`<a class="${host.standing}" href="#${linkTo(host)}" title="${host.name}: ${host.standing}" tabindex="-1">${host.name}</a>`;
  const counts = STANDINGS.flatMap((standing) => {
    const count = hosts.filter((host) => host.standing === standing).length;
    const hue = isMany && standing === 'well' ? 'past' : standing;
    return count === 0 ? [] : { hue, label: `${count} ${standing}` };
  });
  return markup`<div class="tiles ${isMany ? 'many' : ''}">${hosts.map(tile)}</div>${legend(counts)}`;
}

function row(host: HostView, id: string, now: number): Markup {
  const { name, standing, troubles, report } = host;
  const remark = troubles.join('; ') || (report?.waiting ? describeWait(report.waiting) : '');
  const age = report ? now - Date.parse(report.time) : Number.MAX_SAFE_INTEGER;
  return markup`<details id="${id}" class="${standing}" data-name="${name}" data-standing="${STANDINGS.indexOf(standing)}"
    data-commit="${report?.commit ?? ''}" data-remark="${remark}" data-age="${Math.max(0, age)}"><summary><b>${name}</b>
    <span class="standing">${standing}</span> <code>${shortCommit(report?.commit)}</code> <span>${remark}</span>
    <span class="dim">${report && ago(report.time, now)}</span></summary><pre>${hostText(host, now)}</pre></details>`;
}

function hostList(view: FleetView, linkTo: LinkTo): Markup {
  const titles = {
    name: 'Host',
    standing: 'Standing',
    commit: 'Commit',
    remark: 'Why',
    age: 'Reported',
  };
  const columns = Object.entries(titles).map(
    ([key, title]) => markup`<button value="${key}">${title}</button>`,
  );
  return markup`<section><h2>Hosts</h2>${tiles(view, linkTo)}
    <input id="search" type="search" placeholder="Search hosts, commits, tasks and errors" aria-label="Search">
    <span id="shown" class="dim"></span><div class="columns">${columns}</div>
    <div id="hosts">${view.hosts.map((host) => row(host, linkTo(host), view.time))}</div></section>`;
}

/** Should any text ever slip through as markup, it can still run nothing and fetch nothing. */
function policy(): string {
  const hashOf = (tag: string): string => {
    const [, content = ''] = new RegExp(`<${tag}>([^]*)</${tag}>`).exec(frame) ?? [];
    return `'sha256-${createHash('sha256').update(content).digest('base64')}'`;
  };
  return `default-src 'none'; script-src ${hashOf('script')}; style-src ${hashOf('style')}`;
}

export function fleetPage(view: FleetView): string {
  const ids = new Map(view.hosts.map((host, at) => [host, `host-${at}`]));
  const linkTo: LinkTo = (host) => ids.get(host) ?? '';
  const { hue, words } = headline(view);
  const time = new Date(view.time).toISOString();
  const body = markup`<header><h1><span class="${hue}">${words}</span></h1>
    <time id="made" class="dim" datetime="${time}">As of ${time}</time><button id="theme">Light or dark</button></header>
    ${attention(view, linkTo)}${rollOut(view)}${hostList(view, linkTo)}`;
  const parts: Record<string, string> = {
    POLICY: policy(),
    TITLE: `kedge: ${words}`,
    BODY: body.text,
  };
  return frame.replace(/@([A-Z]+)@/g, (_, name: string) => parts[name] ?? '');
}

/** A browser that reloads it never sees half a page. */
export function writePage(file: string, view: FleetView): void {
  const isDevice = statOf(file)?.isFile() === false;
  const written = isDevice ? file : `${realPath(file)}.${process.pid}.tmp`;
  try {
    writeFileSync(written, fleetPage(view));
    if (!isDevice) renameSync(written, realPath(file));
  } catch (cause) {
    throw new KedgeError(`Cannot write ${file}: ${messageOf(cause)}`, { cause });
  }
}
