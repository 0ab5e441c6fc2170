// Opens the values of a sops file with its data key, and checks its MAC.
import { isUtf8 } from 'node:buffer';
import { createDecipheriv, createHash, type Hash } from 'node:crypto';
import { KedgeError } from '../../values/errors.ts';
import { compileRegex } from '../../values/regex/regex.ts';
import { rememberSecret } from '../../values/secrets.ts';
import { decodeBytes, encodeText } from '../../values/text.ts';
import type { SopsFile } from './parse.ts';
import {
  child,
  textOf,
  type Comment,
  type Entry,
  type Mapping,
  type Node,
  type Scalar,
} from './tree.ts';

const SEALED =
  /^ENC\[AES256_GCM,data:([^,]*),iv:([^,]+),tag:([^,]+),type:(str|bytes|int|float|bool|time|comment)\]$/;
const TAG_BYTES = 16;
const HINT = 'Edit it only with sops, also after a merge. git log shows who changed it.';

/** Undefined unless the text is a value that was sealed with this key for this place. */
function unseal(text: string, key: Buffer, place: string): Scalar | Comment | undefined {
  const [, data = '', iv = '', tag = '', type] = SEALED.exec(text) ?? [];
  try {
    const cipher = createDecipheriv('aes-256-gcm', key, Buffer.from(iv, 'base64'), {
      authTagLength: TAG_BYTES,
    });
    cipher.setAAD(Buffer.from(place)).setAuthTag(Buffer.from(tag, 'base64'));
    const plain = Buffer.concat([cipher.update(data, 'base64'), cipher.final()]);
    const kind = (type === 'bytes' ? 'str' : type) as (Scalar | Comment)['kind'];
    return { kind, text: decodeBytes(plain) };
  } catch {
    return undefined;
  }
}

/** The seal does not cover the type, so the value must fit it. */
function withProperText(value: Scalar | Comment): Scalar | Comment | undefined {
  const { kind, text } = value;
  if (kind === 'bool')
    return /^(true|false)$/i.test(text)
      ? { kind, text: /^t/i.test(text) ? 'True' : 'False' }
      : undefined;
  if (kind === 'int' && !/^-?\d+$/.test(text)) return undefined;
  if (kind === 'float' && !/^(-?\d+(\.\d+)?|[-+]Inf|NaN)$/.test(text)) return undefined;
  return kind === 'time' && Number.isNaN(Date.parse(text)) ? undefined : value;
}

/** Whether the value under some keys must be sealed, by the rule that the file names. */
function ruleOf(metadata: Node): (path: readonly string[], value: Scalar) => boolean {
  const setting = (name: string): string | undefined => textOf(child(metadata, name));
  // These rules go by the comments above a value, and the MAC does not cover comments.
  if (setting('encrypted_comment_regex') ?? setting('unencrypted_comment_regex')) {
    return (_path, { text }) => SEALED.test(text);
  }
  for (const side of ['encrypted', 'unencrypted']) {
    const suffix = setting(`${side}_suffix`);
    const pattern = setting(`${side}_regex`);
    const isNamed = side === 'encrypted';
    if (suffix !== undefined) return (path) => path.some((key) => key.endsWith(suffix)) === isNamed;
    if (pattern !== undefined)
      return (path) => path.some((key) => compileRegex(pattern).search(key)) === isNamed;
  }
  return (path) => !path.some((key) => key.endsWith('_unencrypted'));
}

class Opener {
  readonly hash: Hash = createHash('sha512');
  private readonly isSealed: ReturnType<typeof ruleOf>;
  private readonly coversPlain: boolean;

  constructor(
    metadata: Node,
    private readonly key: Buffer,
  ) {
    this.isSealed = ruleOf(metadata);
    this.coversPlain = !/^true$/i.test(textOf(child(metadata, 'mac_only_encrypted')) ?? '');
    if (!this.coversPlain) this.hash.update(createHash('sha256').update('sops').digest());
  }

  mapping({ items }: Mapping, path: readonly string[]): Mapping {
    const open = (item: Entry | Comment): Entry | Comment => {
      if (item.kind === 'comment') return this.comment(item, path);
      const value = this.node(item.value, [...path, item.key]);
      if (value.kind === 'comment') throw this.altered([...path, item.key]);
      return { ...item, value };
    };
    return { kind: 'mapping', items: items.map(open) };
  }

  private node(node: Node | Comment, path: readonly string[]): Node | Comment {
    if (node.kind === 'comment') return this.comment(node, path);
    if (node.kind === 'mapping') return this.mapping(node, path);
    if (node.kind === 'list')
      return { kind: 'list', items: node.items.map((item) => this.node(item, path)) };
    if (node.text === '') return node;
    if (!this.isSealed(path, node)) {
      if (this.coversPlain) this.hash.update(encodeText(node.text));
      return node;
    }
    const opened = unseal(node.text, this.key, `${path.join(':')}:`);
    const value = opened && withProperText(opened);
    if (!value) throw this.altered(path);
    if (value.kind === 'comment') return value;
    const bytes = encodeText(value.text);
    this.hash.update(bytes);
    if (isUtf8(bytes)) rememberSecret(value.text);
    return value;
  }

  /** As in sops, one that does not open stays as it is. */
  private comment(comment: Comment, path: readonly string[]): Comment {
    return {
      kind: 'comment',
      text: (unseal(comment.text, this.key, `${path.join(':')}:`) ?? comment).text,
    };
  }

  private altered(path: readonly string[]): KedgeError {
    return new KedgeError(`it was altered: the value of '${path.join('.')}' does not open`, {
      hint: HINT,
    });
  }
}

export function decryptDocuments({ documents, metadata }: SopsFile, key: Buffer): Mapping[] {
  const opener = new Opener(metadata, key);
  const opened = documents.map((document) => opener.mapping(document, []));
  const field = (name: string): string => textOf(child(metadata, name)) ?? '';
  const mac = unseal(field('mac'), key, field('lastmodified'));
  if (mac?.text === opener.hash.digest('hex').toUpperCase()) return opened;
  throw new KedgeError('it was altered: MAC mismatch', { hint: HINT });
}
