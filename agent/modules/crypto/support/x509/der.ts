// DER as plain bytes, so that a part of one document can be compared with, or put into, another.
import * as asn1 from 'asn1js';
import { messageOf } from '../../../../values/errors.ts';
import { ModuleFailure } from '../../../kit/failure.ts';

export const TAG = {
  boolean: 1,
  integer: 2,
  bitString: 3,
  octetString: 4,
  oid: 6,
  utf8: 12,
  sequence: 16,
  set: 17,
  printable: 19,
  ia5: 22,
} as const;

const UNIVERSAL = 1;
const CONTEXT = 3;

export class MalformedError extends Error {}

/** A decoded value. Asking for a part that it lacks is a `MalformedError`. */
export class Element {
  constructor(private readonly block: asn1.BaseBlock) {}

  get bytes(): Buffer {
    return Buffer.from(this.block.valueBeforeDecodeView);
  }

  get content(): Buffer {
    return this.bytes.subarray(this.block.idBlock.blockLength + this.block.lenBlock.blockLength);
  }

  get children(): Element[] {
    if (!(this.block instanceof asn1.Constructed)) return [];
    return this.block.valueBlock.value.map((child) => new Element(child));
  }

  /** The number in its brackets, if it has a tag such as [3]. */
  get contextTag(): number | undefined {
    return this.block.idBlock.tagClass === CONTEXT ? this.block.idBlock.tagNumber : undefined;
  }

  get oid(): string {
    if (this.block instanceof asn1.ObjectIdentifier) return this.block.getValue();
    throw new MalformedError('an object identifier is missing');
  }

  get date(): Date {
    if (this.block instanceof asn1.UTCTime) return this.block.toDate();
    throw new MalformedError('a time is missing');
  }

  /** The same for values that differ only in their kinds of string, or in the order of a set. */
  get meaning(): string {
    const { block } = this;
    if (block instanceof asn1.BaseStringBlock) return JSON.stringify(block.getValue());
    if (!block.idBlock.isConstructed) return this.bytes.toString('hex');
    const parts = this.children.map((child) => child.meaning);
    if (block instanceof asn1.Set) parts.sort();
    return `${block.idBlock.tagClass}.${block.idBlock.tagNumber}(${parts.join()})`;
  }

  child(index: number): Element {
    const child = this.children.at(index);
    if (!child) throw new MalformedError('a field is missing');
    return child;
  }

  field(contextTag: number): Element | undefined {
    return this.children.find((child) => child.contextTag === contextTag);
  }
}

export function decode(bytes: Buffer): Element {
  let parsed: asn1.FromBerResult;
  try {
    parsed = asn1.fromBER(bytes, { parseEmbedded: false, requireFullInput: true });
  } catch (error) {
    // The library returns most faults, but throws for a damaged time.
    throw new MalformedError(messageOf(error));
  }
  if (parsed.offset < 0) throw new MalformedError(parsed.result.error);
  return new Element(parsed.result);
}

function encoded(block: asn1.BaseBlock): Buffer {
  return Buffer.from(block.toBER());
}

export function primitive(tagNumber: number, content: Buffer, tagClass = UNIVERSAL): Buffer {
  return encoded(new asn1.Primitive({ idBlock: { tagClass, tagNumber }, valueHex: content }));
}

type Parts = readonly (Buffer | undefined)[];

function constructed(tagNumber: number, parts: Parts, tagClass = UNIVERSAL): Buffer {
  const content = Buffer.concat(parts.filter((part) => part !== undefined));
  const bytes = primitive(tagNumber, content, tagClass);
  bytes.writeUInt8(bytes.readUInt8(0) | 0x20);
  return bytes;
}

export const TRUE = primitive(TAG.boolean, Buffer.of(0xff));
export const NULL = encoded(new asn1.Null());

/** A part that is undefined is left out. */
export function sequence(...parts: Parts): Buffer {
  return constructed(TAG.sequence, parts);
}

export function set(...parts: Buffer[]): Buffer {
  return constructed(
    TAG.set,
    parts.toSorted((one, other) => one.compare(other)),
  );
}

/** [N] around other values. */
export function tagged(contextTag: number, ...parts: Parts): Buffer {
  return constructed(contextTag, parts, CONTEXT);
}

/** [N] around plain bytes. */
export function taggedBytes(contextTag: number, content: Buffer): Buffer {
  return primitive(contextTag, content, CONTEXT);
}

export function integer(value: bigint | number): Buffer {
  return encoded(asn1.Integer.fromBigInt(value));
}

export function oid(value: string): Buffer {
  try {
    return encoded(new asn1.ObjectIdentifier({ value, strict: true }));
  } catch {
    throw new ModuleFailure(`"${value}" is not an object identifier`);
  }
}

export function octetString(content: Buffer): Buffer {
  return primitive(TAG.octetString, content);
}

export function bitString(content: Buffer): Buffer {
  return primitive(TAG.bitString, Buffer.concat([Buffer.of(0), content]));
}

/** The content of a bit string in which these bits are set. */
export function namedBits(positions: readonly number[]): Buffer {
  const last = Math.max(...positions);
  const bytes = Buffer.alloc(2 + (last >> 3));
  bytes.writeUInt8(7 - (last % 8));
  for (const position of positions) {
    const at = 1 + (position >> 3);
    bytes.writeUInt8(bytes.readUInt8(at) | (0x80 >> (position % 8)), at);
  }
  return bytes;
}

/** RFC 5280 wants two digits for the years that they can tell. */
export function time(valueDate: Date): Buffer {
  const year = valueDate.getUTCFullYear();
  const isShort = year >= 1950 && year < 2050;
  return encoded(
    isShort ? new asn1.UTCTime({ valueDate }) : new asn1.GeneralizedTime({ valueDate }),
  );
}

export function toPem(label: string, bytes: Buffer): string {
  const lines = bytes.toString('base64').replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN ${label}-----\n${lines}-----END ${label}-----\n`;
}

/** Reads the first block whose label ends so. Undefined if there is none, or if it is damaged. */
export function readPem<Parsed>(
  text: string,
  label: string,
  read: (root: Element) => Parsed,
): Parsed | undefined {
  const body = new RegExp(`-----BEGIN [\\w. ]*${label}-----([^-]*)-----END `).exec(text)?.[1];
  if (body === undefined) return undefined;
  try {
    return read(decode(Buffer.from(body, 'base64')));
  } catch (error) {
    if (error instanceof MalformedError) return undefined;
    throw error;
  }
}
