// git's protocol over a two-way connection: the server speaks first, then answers one request.
import type { HostAddress } from './address.ts';
import { openChannel, type Channel } from './channels.ts';
import { checkAnswer, FLUSH, listRefsRequest, packetsOf, parseRefs } from './packets.ts';
import {
  DOWNLOAD_PATIENCE,
  LARGEST_PACK,
  LARGEST_REF_LIST,
  withDeadline,
  type Access,
  type RefList,
  type Service,
  type Transport,
} from './transport.ts';

interface Exchange {
  greeting: Buffer;
  answer: Buffer;
}

interface Limits {
  signal: AbortSignal;
  silenceMs: number;
  size: number;
}

type Reply = (greeting: Buffer) => string | Buffer;

interface Call {
  service?: Service;
  version2?: boolean;
  download?: boolean;
}

function isVersion2(greeting: Buffer): boolean {
  return greeting.toString('latin1', 4, 13) === 'version 2';
}

function exchange(
  { input, output, ended }: Channel,
  reply: Reply,
  { signal, silenceMs, size }: Limits,
): Promise<Exchange> {
  return new Promise((resolve, reject) => {
    const greeting: Buffer[] = [];
    const answer: Buffer[] = [];
    let unread = Buffer.alloc(0);
    let greeted = false;
    let received = 0;
    const giveUp = (): void => reject(new Error('timed out'));
    const silence = setTimeout(giveUp, silenceMs);
    const hearGreeting = (chunk: Buffer): void => {
      greeting.push(chunk);
      unread = Buffer.concat([unread, chunk]);
      const last = [...packetsOf(unread)].at(-1);
      unread = unread.subarray(last?.end);
      greeted = last !== undefined && last.data === undefined;
      if (greeted) input.write(reply(Buffer.concat(greeting)));
    };
    if (signal.aborted) giveUp();
    signal.addEventListener('abort', giveUp);
    input.on('error', () => {});
    output.on('data', (chunk: Buffer) => {
      try {
        silence.refresh();
        if ((received += chunk.length) > size) throw new Error('the answer is too large');
        if (greeted) answer.push(chunk);
        else hearGreeting(chunk);
      } catch (error) {
        reject(error as Error);
      }
    });
    void ended.then((complaint) => {
      clearTimeout(silence);
      if (complaint) reject(complaint);
      else resolve({ greeting: Buffer.concat(greeting), answer: Buffer.concat(answer) });
    });
  });
}

export class StreamTransport implements Transport {
  constructor(
    private readonly address: HostAddress,
    private readonly access: Access,
  ) {}

  async listRefs(names: readonly string[]): Promise<RefList> {
    const canAsk = (greeting: Buffer): boolean =>
      isVersion2(greeting) && !greeting.includes('object-format=sha256');
    const reply: Reply = (greeting) => (canAsk(greeting) ? listRefsRequest(names) + FLUSH : FLUSH);
    const { greeting, answer } = await this.call(reply, { version2: true });
    if (canAsk(greeting)) return parseRefs(answer);
    return parseRefs(isVersion2(greeting) ? await this.advertise() : greeting);
  }

  async advertise(service?: Service): Promise<Buffer> {
    return checkAnswer((await this.call(() => FLUSH, { service })).greeting);
  }

  async send(request: Buffer, service?: Service): Promise<Buffer> {
    return checkAnswer((await this.call(() => request, { service, download: true })).answer);
  }

  private call(
    reply: Reply,
    { service = 'git-upload-pack', version2 = false, download }: Call,
  ): Promise<Exchange> {
    const silenceMs = this.access.fetchTimeoutMs;
    return withDeadline(this.access, silenceMs * (download ? DOWNLOAD_PATIENCE : 1), (signal) => {
      const channel = openChannel(this.address, this.access, service, version2);
      const size = download ? (this.access.largestAnswer ?? LARGEST_PACK) : LARGEST_REF_LIST;
      return exchange(channel, reply, { signal, silenceMs, size }).finally(() => channel.close());
    });
  }
}
