import { randomUUID } from 'node:crypto';
import { basename, extname } from 'node:path';
import { Dict } from '../../../values/dict.ts';
import { toList } from '../../../values/convert.ts';
import { dumpJson } from '../../../values/json.ts';
import { repr, str, typeName } from '../../../values/repr.ts';
import { encodeText } from '../../../values/text.ts';
import type { Value } from '../../../values/value.ts';
import { ModuleFailure } from '../../kit/failure.ts';

export interface RequestBody {
  bytes: Buffer;
  type: string;
}

export const FORM_TYPE = 'application/x-www-form-urlencoded';

const MEDIA_TYPES: Record<string, string> = {
  '.csv': 'text/csv',
  '.gif': 'image/gif',
  '.html': 'text/html',
  '.jpeg': 'image/jpeg',
  '.jpg': 'image/jpeg',
  '.json': 'application/json',
  '.pdf': 'application/pdf',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.tar': 'application/x-tar',
  '.txt': 'text/plain',
  '.xml': 'application/xml',
  '.zip': 'application/zip',
};

function bytesOf(value: Value): Buffer {
  return Buffer.isBuffer(value) ? value : encodeText(str(value));
}

function formEncoded(body: Value): string {
  const pairs = body instanceof Dict ? body.entries() : toList(body);
  const form = new URLSearchParams();
  for (const pair of pairs) {
    if (!Array.isArray(pair) || pair.length !== 2) {
      throw new ModuleFailure(
        `failed to parse body as form_urlencoded: ${repr(pair)} is not a name and a value`,
      );
    }
    for (const value of toList(pair[1]))
      if (value !== null) form.append(str(pair[0] ?? ''), str(value));
  }
  return form.toString();
}

function multipartField(name: string, field: Value, readFile: (name: string) => Buffer): Buffer[] {
  const spec = field instanceof Dict ? field : new Dict([['content', field]]);
  const text = (key: string): string | undefined => {
    const value = spec.get(key) ?? undefined;
    return value === undefined ? undefined : str(value);
  };
  const filename = text('filename');
  const content = spec.get('content') ?? undefined;
  if (Array.isArray(field) || (filename === undefined && content === undefined)) {
    throw new ModuleFailure(
      `failed to parse body as form-multipart: '${name}' needs text, a filename or a content`,
    );
  }
  const escaped = (word: string): string => word.replace(/["\r\n]/g, encodeURIComponent);
  const guessed = MEDIA_TYPES[extname(filename ?? '').toLowerCase()] ?? 'application/octet-stream';
  const naming = filename ? `; filename="${escaped(basename(filename))}"` : '';
  const base64 = text('multipart_encoding') === 'base64';
  const headers = [
    ...(base64 ? ['Content-Transfer-Encoding: base64'] : []),
    `Content-Type: ${text('mime_type') ?? (field instanceof Dict ? guessed : 'text/plain')}`,
    `Content-Disposition: form-data; name="${escaped(name)}"${naming}`,
  ];
  const bytes = content === undefined ? readFile(filename ?? '') : bytesOf(content);
  const payload = base64
    ? Buffer.from(bytes.toString('base64').replace(/.{76}/g, '$&\r\n'))
    : bytes;
  return [Buffer.from(`${headers.join('\r\n')}\r\n\r\n`), payload, Buffer.from('\r\n')];
}

export function multipartBody(body: Value, readFile: (name: string) => Buffer): RequestBody {
  if (!(body instanceof Dict))
    throw new ModuleFailure(`body must be mapping, cannot be type ${typeName(body)}`);
  const boundary = `kedge-${randomUUID()}`;
  const parts = body
    .entries()
    .flatMap(([name, field]) => [
      Buffer.from(`--${boundary}\r\n`),
      ...multipartField(str(name), field, readFile),
    ]);
  const bytes = Buffer.concat([...parts, Buffer.from(`--${boundary}--\r\n`)]);
  return { bytes, type: `multipart/form-data; boundary=${boundary}` };
}

/** Text is taken to be in the format already. */
export function encodeBody(
  body: Value,
  format: 'raw' | 'json' | 'form-urlencoded',
): RequestBody | undefined {
  const type = format === 'json' ? 'application/json' : FORM_TYPE;
  if (typeof body === 'string' || Buffer.isBuffer(body)) return { bytes: bytesOf(body), type };
  if (format === 'form-urlencoded') return { bytes: Buffer.from(formEncoded(body)), type };
  // A template that gives JSON text gives a dict, which must go back to being that text.
  return body === null && format === 'raw'
    ? undefined
    : { bytes: Buffer.from(dumpJson(body)), type };
}

/**
 * A multipart body in which each file of the repository is named by a path that `plan` can read.
 */
export function withStagedFiles(
  body: Value | undefined,
  stage: (name: string) => string,
): Value | undefined {
  if (!(body instanceof Dict)) return body;
  const staged = (field: Value): Value => {
    if (
      !(field instanceof Dict) ||
      !field.get('filename') ||
      (field.get('content') ?? null) !== null
    )
      return field;
    return field.copy().set('filename', stage(str(field.get('filename') ?? '')));
  };
  return new Dict(body.entries().map(([name, field]) => [name, staged(field)]));
}
