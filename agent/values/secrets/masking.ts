import { credentials, everySecret, learnUnmetSecrets, MASK, secrets } from './known.ts';
import type { SecretFinder, Span } from './secret-set.ts';

const URL_CREDENTIALS = new RegExp(
  [
    // Before an HTTP host even a lone name may be a token.
    /(?<=\bhttps?:\/\/)[^\s/?#"]+(?=@)/,
    /(?<=\w:\/\/)[^\s/?#"@:]*:[^\s/?#"]*(?=@)/,
    // What follows the colon is no port, so it is a password whose "/", "?" or "#" was not escaped.
    /(?<=\w:\/\/)[^\s/?#"@:[]+:(?!\d+[/?#])[^\s"@]+(?=@)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);

/** A space at which YAML or `wordwrap` broke the line, also inside JSON or a diff. */
const FOLD = /(?:\n|\\n)[-+]? */g;

/** For each place in the unfolded text, that place in the folded one. */
function foldedPlaces(text: string): number[] {
  const places: number[] = [];
  let at = 0;
  for (const fold of text.matchAll(FOLD)) {
    while (at <= fold.index) places.push(at++);
    at = fold.index + fold[0].length;
  }
  while (at <= text.length) places.push(at++);
  return places;
}

/** Finds the secrets that lie across a fold, by looking in the text as it was before folding. */
export function foldedSpans(text: string, finder: SecretFinder): Span[] {
  const unfolded = text.replace(FOLD, ' ');
  const spans = unfolded === text ? [] : finder.spansIn(unfolded);
  const places = spans.length > 0 ? foldedPlaces(text) : [];
  return spans.map((span) => ({
    ...span,
    start: places[span.start] ?? 0,
    end: places[span.end] ?? text.length,
  }));
}

export function urlCredentialsIn(text: string): Span[] {
  if (!text.includes('://')) return [];
  const matches = [...text.matchAll(URL_CREDENTIALS)];
  return matches.map(({ index, 0: secret }) => ({
    start: index,
    end: index + secret.length,
    secret,
  }));
}

function masked(text: string, finder: SecretFinder): string {
  const spans = [...finder.spansIn(text), ...foldedSpans(text, finder), ...urlCredentialsIn(text)];
  if (spans.length === 0) return text;
  let shown = '';
  let hiddenUntil = 0;
  for (const { start, end } of spans.sort((a, b) => a.start - b.start)) {
    // Secrets that overlap share one mask.
    if (start >= hiddenUntil) shown += text.slice(hiddenUntil, start) + MASK;
    // The lines keep their numbers.
    shown += `\n${MASK}`.repeat(
      text.slice(Math.max(start, hiddenUntil), end).split('\n').length - 1,
    );
    hiddenUntil = Math.max(hiddenUntil, end);
  }
  return shown + text.slice(hiddenUntil);
}

/** Hides every secret, however it is quoted or encoded, and the credentials in any URL. */
export function withoutSecrets(text: string): string {
  return masked(text, everySecret);
}

/**
 * Hides only the values of secret options and the credentials in URLs. A playbook may print the
 * rest on purpose.
 */
export function withoutCredentials(text: string): string {
  return credentials.all.size > 0 || text.includes('://') ? masked(text, credentials) : text;
}

/** Whether text from the host or from a variable may be stored as it is. */
export function isSafeToStore(text: string): boolean {
  learnUnmetSecrets();
  return !secrets.short.has(text) && withoutSecrets(text) === text;
}
