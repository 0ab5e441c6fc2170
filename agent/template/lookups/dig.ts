import { internalCommand, runProgramSync } from '../../host/programs.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import type { Lookup } from '../plugin.ts';
import { LookupOptions } from './options.ts';

const RECORD_TYPES = [
  'A',
  'AAAA',
  'CAA',
  'CNAME',
  'MX',
  'NAPTR',
  'NS',
  'PTR',
  'SOA',
  'SRV',
  'TXT',
] as const;
const OPTIONS = {
  qtype: 'A',
  flat: true,
  class: 'IN',
  port: 53,
  retry_servfail: false,
  fail_on_error: false,
  real_empty: false,
};
const DEADLINE_MS = 60_000;

/** What `kedge --internal resolve-name` is given. */
export interface DnsJob {
  name: string;
  type: (typeof RECORD_TYPES)[number];
  servers: string[];
  port: number;
}

/** The records as text, or the resolver's code for why there are none. */
export type DnsAnswer = { records: string[] } | { code: string };

function ask(job: DnsJob): DnsAnswer {
  const { rc, stdout } = runProgramSync(internalCommand('resolve-name', JSON.stringify(job)), {
    timeoutMs: DEADLINE_MS,
  });
  return rc === 0 ? (JSON.parse(stdout) as DnsAnswer) : { code: 'ETIMEOUT' };
}

/** A term is `@server,server`, `option=value`, `name` or `name/TYPE`. */
export const dig: Lookup = (terms, keywords, { scope }) => {
  const servers = [] as string[];
  const names = [] as string[];
  const inline = new Dict();
  for (const term of terms.map(str)) {
    const [first = '', second] = term.split(/[=/]/);
    if (term.startsWith('@')) servers.push(...term.slice(1).split(','));
    else if (term.includes('=')) inline.set(first, second ?? '');
    else names.push(first);
    if (term.includes('/') && second) inline.set('qtype', second);
  }
  const given = LookupOptions.read('dig', OPTIONS, keywords, scope).with(inline);
  const options = given.with(new Dict().set('qtype', given.text('qtype').toUpperCase()));
  if (!options.bool('flat'))
    throw new KedgeError('The dig lookup cannot honour flat=0: it gives records only as text');
  options.choice('class', ['IN']);
  return names.flatMap((name) => {
    const job = {
      name,
      type: options.choice('qtype', RECORD_TYPES),
      servers,
      port: options.int('port'),
    };
    let answer = ask(job);
    if ('code' in answer && answer.code === 'ESERVFAIL' && options.bool('retry_servfail'))
      answer = ask(job);
    if ('records' in answer) return answer.records;
    const isAbsent = ['ENOTFOUND', 'ENODATA', 'ETIMEOUT'].includes(answer.code);
    if (!isAbsent || options.bool('fail_on_error'))
      throw new KedgeError(`Lookup failed: ${name}: ${answer.code}`);
    if (options.bool('real_empty') || names.length > 1) return [];
    return answer.code === 'ENOTFOUND' ? ['NXDOMAIN'] : [''];
  });
};
