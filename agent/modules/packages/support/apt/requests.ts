import { matchesGlob } from '../../../../values/glob.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { compareDebianVersions } from './versions.ts';

/** One entry of `name`. */
export interface Request {
  text: string;
  /** NAME or NAME:ARCHITECTURE. */
  label: string;
  operator?: string;
  version?: string;
}

export function hasWildcard(text: string | undefined): boolean {
  return text !== undefined && /[*?[]/.test(text);
}

export function parseRequest(entry: string): Request {
  const text = entry.trim();
  const [, label, operator, version] = /^([^=>]+?)\s*(?:(>?=)\s*([^=]+))?$/.exec(text) ?? [];
  if (label === undefined || label.startsWith('-'))
    throw new ModuleFailure(`invalid package spec: ${text}`);
  return { text, label, operator, version };
}

export function acceptsVersion({ operator, version }: Request, offered: string): boolean {
  if (version === undefined) return true;
  return operator === '>='
    ? compareDebianVersions(offered, version) >= 0
    : matchesGlob(offered, version);
}

/** The request for one of the packages that a wildcard matched. */
export function narrowed(request: Request, label: string): Request {
  return { ...request, label, text: `${label}${request.operator ?? ''}${request.version ?? ''}` };
}
