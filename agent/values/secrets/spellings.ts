// The ways in which a program or a report may write a secret. What a template makes of one is
// followed instead.
import { repr } from '../repr.ts';
import { encodeText } from '../text.ts';

/** Shorter values, such as "yes" or a port, would mask half of every message. */
export const SHORTEST_SECRET = 6;
/** A longer secret is a file, whose lines are secrets too. */
export const LONGEST_SPELT = 16_384;

const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  "'": '&#39;',
  '"': '&#34;',
};

/**
 * Inside longer data, base64 spells the same bytes in one of three ways. Each has a part that they
 * alone decide.
 */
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
  const percent = (char: string): string =>
    `%${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return [/[^\w.~-]/g, /[^\w.*-]/g, /[^\w.~/-]/g, /[^\w.~!*'()-]/g]
    .map((reserved) => bytes.toString('latin1').replace(reserved, percent))
    .flatMap((text) => [
      text,
      text.replaceAll('%20', '+'),
      text.replace(/%../g, (code) => code.toLowerCase()),
    ]);
}

function quotedSpellings(secret: string): string[] {
  const escaped = (text: string): string => JSON.stringify(text).slice(1, -1);
  const json = escaped(secret);
  const ascii = json.replace(
    /[^\0-\x7e]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const python = [repr(secret).slice(1, -1), repr(`"${secret}`).slice(2, -1)];
  const shell = [`'"'"'`, `'\\''`, `''`].map((quote) => secret.replaceAll("'", quote));
  const markup = secret.replace(/[&<>'"]/g, (char) => ENTITIES[char] ?? char);
  // The console prints results as JSON, which escapes all of these once more.
  return [json, ascii, ...python, ...shell, markup].flatMap((text) => [text, escaped(text)]);
}

/** The secret itself comes first. */
export function spellingsOf(secret: string): string[] {
  if (secret.length > LONGEST_SPELT) return [secret];
  const bytes = encodeText(secret);
  // Most secrets are the same in every kind of quotes.
  const escaped = /^[\w.-]+$/.test(secret)
    ? []
    : [...quotedSpellings(secret), ...urlSpellings(bytes)];
  return [...new Set([secret, ...base64Spellings(bytes), ...escaped])];
}
