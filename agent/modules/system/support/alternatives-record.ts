import { lstatOf, readLink, readText } from '../../../host/files.ts';

export interface Follower {
  name: string;
  link: string;
  path: string;
}

export interface Choice {
  path: string;
  priority: number;
  family: string | undefined;
  followers: Follower[];
}

export interface LinkGroup {
  isManual: boolean;
  link: string;
  choices: Choice[];
}

/**
 * A link group as dpkg and chkconfig both store it: its mode and link, the names and links of its
 * followers, a blank line, and then each choice with its priority and its path for each follower.
 */
export function parseLinkGroup(text: string): LinkGroup {
  const [mode, link = '', ...lines] = text.split('\n');
  const followers: Omit<Follower, 'path'>[] = [];
  while (lines[0]) followers.push({ name: lines.shift() ?? '', link: lines.shift() ?? '' });
  lines.shift();
  const choices: Choice[] = [];
  while (lines[0]) {
    const [path = '', rank = '', ...paths] = lines.splice(0, 2 + followers.length);
    const [, family, priority] = /^(?:@(.*)@)?(-?\d+)/.exec(rank) ?? [];
    const own = followers.map((follower, at) => ({ ...follower, path: paths[at] ?? '' }));
    choices.push({
      path,
      priority: Number(priority),
      family,
      followers: own.filter((follower) => follower.path),
    });
  }
  return { isManual: mode === 'manual', link, choices };
}

export function readLinkGroup(name: string): LinkGroup | undefined {
  const text =
    readText(`/var/lib/dpkg/alternatives/${name}`) ?? readText(`/var/lib/alternatives/${name}`);
  return text === undefined ? undefined : parseLinkGroup(text);
}

export function selectedPath(name: string): string | undefined {
  const link = `/etc/alternatives/${name}`;
  return lstatOf(link)?.isSymbolicLink() ? readLink(link) : undefined;
}
