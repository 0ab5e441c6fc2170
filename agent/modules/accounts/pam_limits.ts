import { words } from '../../facts/read.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import { checkOneLine, editLines } from '../system/support/lines.ts';

const ITEMS = `core data fsize memlock nofile rss stack cpu nproc as maxlogins maxsyslogins priority locks sigpending
  msgqueue nice rtprio chroot`;

const OPTIONS = {
  domain: {
    type: 'str',
    required: true,
    doc: 'A user, an @group, a wildcard or a range of numbers.',
  },
  limit_type: {
    type: 'str',
    required: true,
    choices: ['hard', 'soft', '-'],
    doc: 'Which limit; `-` is both.',
  },
  limit_item: { type: 'str', required: true, choices: words(ITEMS), doc: 'What is limited.' },
  value: { type: 'str', required: true, doc: 'A number, or `unlimited`, `infinity` or -1.' },
  use_max: { type: 'bool', default: false, doc: 'Keep a value in the file that is higher.' },
  use_min: { type: 'bool', default: false, doc: 'Keep a value in the file that is lower.' },
  comment: { type: 'str', default: '', doc: 'A comment for the line, used when it is written.' },
  dest: {
    type: 'str',
    default: '/etc/security/limits.conf',
    doc: 'The file. It is made if it is missing.',
  },
  backup: { type: 'bool', default: false, doc: 'Keep a copy of the old file.' },
} as const satisfies Options;

type Limit = OptionValues<typeof OPTIONS>;

function isPriority(item: string): boolean {
  return item === 'nice' || item === 'priority';
}

function magnitude(value: string, item: string): number {
  return !isPriority(item) && /^(unlimited|infinity|-1)$/.test(value) ? Infinity : Number(value);
}

function checkLimit({ domain, limit_item: item, value, use_max, use_min }: Limit): void {
  if (use_max && use_min)
    throw new ModuleFailure('Cannot use use_min and use_max at the same time.');
  if (!/^[^\s#]+$/.test(domain))
    throw new ModuleFailure(`'${domain}' is not a domain that limits.conf can hold`);
  if (isPriority(item)) {
    if (/^-?\d+$/.test(value) && Number(value) >= -20 && Number(value) <= 19) return;
    throw new ModuleFailure(
      `Value of ${value} for item ${item} is invalid. It must be a number from -20 to 19.`,
    );
  }
  if (item === 'chroot' ? /^\/\S*$/.test(value) : /^(\d+|unlimited|infinity|-1)$/.test(value))
    return;
  throw new ModuleFailure(
    `Value of ${value} for item ${item} is invalid. It must be 0 or more, or unlimited.`,
  );
}

function isOwn(line: string, { domain, limit_type, limit_item }: Limit): boolean {
  const fields = words(line.replace(/#.*/, ''));
  return (
    fields.length === 4 && fields.slice(0, 3).join(' ') === `${domain} ${limit_type} ${limit_item}`
  );
}

/** The line for this limit, in place of an old one. */
function revise(line: string | undefined, limit: Limit): string {
  const { limit_item: item, value } = limit;
  const old = words(line?.replace(/#.*/, '') ?? '')[3] ?? '';
  const has = magnitude(old, item);
  const wants = magnitude(value, item);
  if (line && (old === value || (limit.use_max && has >= wants) || (limit.use_min && has <= wants)))
    return line;
  const comment = limit.comment.trimEnd() || /#(.*)/.exec(line ?? '')?.[1];
  return [limit.domain, limit.limit_type, item, value, ...(comment ? [`#${comment}`] : [])].join(
    '\t',
  );
}

export default defineModule({
  name: 'pam_limits',
  collection: 'community.general',
  summary: "Sets a resource limit in PAM's limits.conf.",
  notes: ["A new line does not take over another line's comment, and no blank lines are added."],
  options: OPTIONS,
  returns: { msg: 'The line for the limit.', backup_file: 'The copy, with `backup`.' },
  *plan(limit, task) {
    checkOneLine(limit);
    checkLimit(limit);
    let msg = '';
    const edit = (lines: readonly string[]): string[] =>
      lines.some((line) => isOwn(line, limit))
        ? lines.map((line) => (isOwn(line, limit) ? (msg = revise(line, limit)) : line))
        : [...lines, (msg = revise(undefined, limit))];
    yield* editLines(task, limit.dest, edit, { backup: limit.backup });
    return { msg: `${msg}\n` };
  },
});
