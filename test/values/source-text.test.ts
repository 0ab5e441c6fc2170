import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decodeSource } from '../../agent/values/source-text.ts';

const TEXT = 'a: é\nb: 😀\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

for (const [name, bytes] of Object.entries({
  'UTF-8': Buffer.from(TEXT),
  'a byte order mark': Buffer.from(`\ufeff${TEXT}`),
  CRLF: Buffer.from(TEXT.replaceAll('\n', '\r\n')),
  'UTF-16LE': utf16(`\ufeff${TEXT}`),
  'UTF-16BE': utf16(`\ufeff${TEXT}`).swap16(),
  'UTF-16 with no mark': utf16(TEXT),
})) {
  test(`reads ${name}`, () => assert.equal(decodeSource(bytes, 'f'), TEXT));
}

test('names what it cannot read', () => {
  assert.throws(() => decodeSource(Buffer.from('a\nb: é', 'latin1'), 'f'), {
    message: /0xe9/,
    position: { file: 'f', line: 2, column: 4 },
  });
  assert.throws(() => decodeSource(Buffer.of(0xff, 0xfe, 0, 0, 97, 0, 0, 0), 'f'), /UTF-32/);
  assert.throws(() => decodeSource(utf16(TEXT).subarray(0, 5), 'f'), /middle of a character/);
});
