// Asks systemd for a few properties of a unit, over the socket that systemctl itself uses as root.
// That takes a tenth of the time of `systemctl show`. It speaks only the little D-Bus that it
// needs.
import { connect } from 'node:net';

const SOCKET = '/run/systemd/private';
const PATIENCE_MS = 2000;
/** "30" is root's uid, in hex. */
const GREETING = '\0AUTH EXTERNAL 30\r\nBEGIN\r\n';

const LITTLE_ENDIAN = 'l'.charCodeAt(0);
const MESSAGE = { call: 1, reply: 2, signal: 4 };
const FIELD = { path: 1, interface: 2, member: 3, signature: 8 };
/**
 * The byte order, type, flags and version, then the body's length, a serial, the fields' length.
 */
const FIXED_HEADER_BYTES = 16;

// Messages are built as Latin-1 text, and hold only ASCII.
const byte = (value: number): string => String.fromCharCode(value);
const uint32 = (value: number): string =>
  String.fromCharCode(value & 255, (value >> 8) & 255, (value >> 16) & 255, value >>> 24);
const aligned = (length: number, to: number): number => Math.ceil(length / to) * to;
const padded = (text: string, to: number): string => text.padEnd(aligned(text.length, to), '\0');
const string = (text: string): string => `${uint32(text.length)}${text}\0`;
const signature = (types: string): string => `${byte(types.length)}${types}\0`;

function objectPathOf(unit: string): string {
  const escape = (char: string): string => `_${char.charCodeAt(0).toString(16)}`;
  return `/org/freedesktop/systemd1/unit/${unit.replace(/^\d|[^a-zA-Z\d]/g, escape)}`;
}

function getCall(unit: string, property: string, serial: number): string {
  const fields = [
    byte(FIELD.path) + signature('o') + string(objectPathOf(unit)),
    byte(FIELD.interface) + signature('s') + string('org.freedesktop.DBus.Properties'),
    byte(FIELD.member) + signature('s') + string('Get'),
    byte(FIELD.signature) + signature('g') + signature('ss'),
  ].reduce((all, field) => padded(all, 8) + field);
  const body = padded(string('org.freedesktop.systemd1.Unit'), 4) + string(property);
  const start = byte(LITTLE_ENDIAN) + byte(MESSAGE.call) + byte(0) + byte(1);
  const header = start + uint32(body.length) + uint32(serial) + uint32(fields.length) + fields;
  return padded(header, 8) + body;
}

/** The strings in the replies that have come whole. Undefined if one is an error, or no string. */
export function repliesIn(received: Buffer): string[] | undefined {
  const replies: string[] = [];
  for (let rest = received; rest.length >= FIXED_HEADER_BYTES;) {
    if (rest[0] !== LITTLE_ENDIAN) return undefined;
    const bodyStart = aligned(FIXED_HEADER_BYTES + rest.readUInt32LE(12), 8);
    const end = bodyStart + rest.readUInt32LE(4);
    if (rest.length < end) break;
    if (rest[1] !== MESSAGE.signal) {
      // A variant: its type, padding, then the string's length, its bytes and a NUL.
      const body = rest.subarray(bodyStart, end);
      const isString = body.toString('latin1', 0, 3) === signature('s');
      if (rest[1] !== MESSAGE.reply || !isString) return undefined;
      replies.push(body.toString('utf8', 8, body.length - 1));
    }
    rest = rest.subarray(end);
  }
  return replies;
}

/**
 * The values of properties that are strings, in their order. Undefined on any trouble: systemctl
 * then has the answer, or the proper words for what is wrong.
 * @param unit a whole name, with its type
 */
export function askSystemd(
  unit: string,
  properties: readonly string[],
): Promise<string[] | undefined> {
  if (process.geteuid?.() !== 0 || !/^[\w:.@-]+$/.test(unit)) return Promise.resolve(undefined);
  return new Promise((resolve) => {
    const socket = connect(SOCKET);
    const finish = (values?: string[]): void => {
      socket.destroy();
      resolve(values);
    };
    let received = Buffer.alloc(0);
    let hasAsked = false;
    socket.on('data', (chunk: Buffer) => {
      received = Buffer.concat([received, chunk]);
      const greetingEnd = received.indexOf('\r\n');
      if (greetingEnd < 0) return;
      if (received.toString('latin1', 0, 3) !== 'OK ') return finish();
      // Older releases overlook a message that comes in one piece with the greeting.
      if (!hasAsked) {
        const calls = properties.map((property, at) => getCall(unit, property, at + 1));
        socket.write(calls.join(''), 'latin1');
      }
      hasAsked = true;
      const values = repliesIn(received.subarray(greetingEnd + 2));
      if (values === undefined || values.length === properties.length) finish(values);
    });
    socket.setTimeout(PATIENCE_MS, finish);
    socket.on('error', () => finish()).on('close', () => finish());
    socket.write(GREETING, 'latin1');
  });
}
