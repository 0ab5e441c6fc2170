import { repr } from '../values/repr.ts';
import { knownSecrets, MASK, SHORTEST_SECRET } from '../values/secrets.ts';
import { encodeText } from '../values/text.ts';

type Span = readonly [start: number, end: number];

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

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', "'": '&#39;', '"': '&#34;' };

/** Every spelling of every secret, by its first characters, so that one pass over a text finds them all. */
const spellingsByStart = new Map<string, string[]>();
let secretsIndexed = 0;
let hasFoldableSecret = false;

/** Inside longer data, base64 spells the same bytes in one of three ways. Each has a part that they alone decide. */
function base64Spellings(bytes: Buffer): string[] {
  const inside = [0, 1, 2].map((before) =>
    Buffer.concat([Buffer.alloc(before), bytes])
      .toString('base64')
      .slice(Math.ceil((before * 4) / 3), Math.floor(((before + bytes.length) * 4) / 3)),
  );
  return [bytes.toString('base64'), ...inside].flatMap((text) => [
    text,
    text.replaceAll('+', '-').replaceAll('/', '_'),
  ]);
}

function urlSpellings(bytes: Buffer): string[] {
  const percent = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return [/[^\w.~-]/g, /[^\w.*-]/g, /[^\w.~/-]/g, /[^\w.~!*'()-]/g]
    .map((reserved) => bytes.toString('latin1').replace(reserved, percent))
    .flatMap((text) => [text, text.replaceAll('%20', '+'), text.replace(/%../g, (code) => code.toLowerCase())]);
}

function quotedSpellings(secret: string): string[] {
  const escaped = (text: string): string => JSON.stringify(text).slice(1, -1);
  const json = escaped(secret);
  const ascii = json.replace(/[^\0-\x7e]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const python = [repr(secret).slice(1, -1), repr(`"${secret}`).slice(2, -1)];
  const shell = [`'"'"'`, `'\\''`, `''`].map((quote) => secret.replaceAll("'", quote));
  const markup = secret.replace(/[&<>'"]/g, (char) => ENTITIES[char] ?? char);
  // The console prints results as JSON, which escapes all of these once more.
  return [json, ascii, ...python, ...shell, markup].flatMap((text) => [text, escaped(text)]);
}

function indexNewSecrets(): void {
  const secrets = knownSecrets();
  if (secrets.size === secretsIndexed) return;
  for (const secret of [...secrets].slice(secretsIndexed)) {
    hasFoldableSecret ||= secret.includes(' ');
    const bytes = encodeText(secret);
    for (const spelling of new Set([
      secret,
      ...quotedSpellings(secret),
      ...base64Spellings(bytes),
      ...urlSpellings(bytes),
    ])) {
      const start = spelling.slice(0, SHORTEST_SECRET);
      const others = spellingsByStart.get(start);
      if (others) others.push(spelling);
      else spellingsByStart.set(start, [spelling]);
    }
  }
  secretsIndexed = secrets.size;
}

function secretSpans(text: string): Span[] {
  const spans: Span[] = [];
  for (let at = 0; at + SHORTEST_SECRET <= text.length; at++) {
    for (const spelling of spellingsByStart.get(text.slice(at, at + SHORTEST_SECRET)) ?? []) {
      if (text.startsWith(spelling, at)) spans.push([at, at + spelling.length]);
    }
  }
  return spans;
}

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
function foldedSpans(text: string): Span[] {
  const unfolded = text.replace(FOLD, ' ');
  const spans = unfolded === text ? [] : secretSpans(unfolded);
  const places = spans.length > 0 ? foldedPlaces(text) : [];
  return spans.map(([start, end]) => [places[start] ?? 0, places[end] ?? text.length]);
}

function maskSecrets(text: string): string {
  const spans = [...secretSpans(text), ...(hasFoldableSecret ? foldedSpans(text) : [])];
  let masked = '';
  let hiddenUntil = 0;
  for (const [start, end] of spans.sort((a, b) => a[0] - b[0])) {
    // Secrets that overlap share one mask.
    if (start >= hiddenUntil) masked += text.slice(hiddenUntil, start) + MASK;
    // The lines keep their numbers.
    masked += `\n${MASK}`.repeat(text.slice(Math.max(start, hiddenUntil), end).split('\n').length - 1);
    hiddenUntil = Math.max(hiddenUntil, end);
  }
  return masked + text.slice(hiddenUntil);
}

/** Hides every secret that this process has met, however it is quoted or encoded, and the credentials in any URL. */
export function mask(text: string): string {
  indexNewSecrets();
  const masked = secretsIndexed === 0 ? text : maskSecrets(text);
  return masked.includes('://') ? masked.replace(URL_CREDENTIALS, MASK) : masked;
}
