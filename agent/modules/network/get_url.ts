import { dirname, join } from 'node:path';
import { digestFile } from '../../host/digest.ts';
import { childPath, statOf } from '../../host/files.ts';
import { maskUrl } from '../../host/http/credentials.ts';
import { UNKNOWN_CONTENT } from '../../host/overlay/current.ts';
import { diskScratchFolder, removeScratch, scratchFolder } from '../../host/temporary.ts';
import type { Fields } from '../../values/convert.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { FILE_OPTIONS, FILE_RETURNS, WRITE_OPTIONS } from '../kit/file-options.ts';
import { ensureAttributes, ensureFile, fileFields } from '../kit/files.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { resolveChecksum, type Checksum } from './support/checksum.ts';
import { fileNameOf, isSuccess, saveBody } from './support/download.ts';
import { fetchUrl, type Fetched } from './support/fetch.ts';
import { NO_CACHE, unlessUnmodified } from './support/freshness.ts';
import { stopwatch } from './support/stopwatch.ts';
import { URL_OPTIONS } from './support/url-options.ts';

const OPTIONS = {
  url: { type: 'str', required: true, doc: 'An http, https, ftp or file address.' },
  dest: {
    type: 'path',
    required: true,
    doc: "The file to write, or a folder in which it gets the server's name for it.",
  },
  checksum: {
    type: 'str',
    default: '',
    doc:
      '`ALGORITHM:DIGEST`, or `ALGORITHM:URL` of a list of digests. ' +
      'A file that has it already is not downloaded.',
  },
  force: {
    type: 'bool',
    default: false,
    doc: 'Downloads even if the server says that `dest` is up to date.',
  },
  timeout: { type: 'int', default: 10, doc: 'The longest silence, in seconds.' },
  tmp_dest: {
    type: 'path',
    doc: 'The folder that holds the download until it is complete. Default: /var/tmp.',
  },
  backup: WRITE_OPTIONS.backup,
  ...URL_OPTIONS,
  ...FILE_OPTIONS,
} as const satisfies Options;

type GetUrlOptions = OptionValues<typeof OPTIONS>;

/** What servers answer to a HEAD for an address that a GET would fetch. */
const HEAD_REFUSALS = [403, 405, 501];

function checkFolders({ dest, tmp_dest: temporary }: GetUrlOptions, task: Task): void {
  if (task.checkMode) return;
  if (temporary && !statOf(temporary)?.isDirectory()) {
    const fault = statOf(temporary)
      ? 'is a file but should be a directory.'
      : 'directory does not exist.';
    throw new ModuleFailure(`${temporary} ${fault}`);
  }
  const folder = dest.endsWith('/') ? dest.replace(/(?<=.)\/+$/, '') : dirname(dest);
  if (!statOf(folder)) throw new ModuleFailure(`Destination ${folder} does not exist`);
}

async function* store(
  task: Task,
  options: GetUrlOptions,
  fetched: Fetched,
  dest: string,
  wanted?: Checksum,
): Plan<Fields> {
  const { tmp_dest: temporary } = options;
  const folder = temporary && statOf(temporary) ? scratchFolder(temporary) : diskScratchFolder();
  try {
    const src = join(folder, 'download');
    const [sha1, md5sum, digest] = await saveBody(fetched, src, [
      'sha1',
      'md5',
      ...(wanted ? [wanted.algorithm] : []),
    ]);
    const present = statOf(dest)?.isFile() ? digestFile(dest, 'sha1') : null;
    const fields = { src, checksum_src: sha1, checksum_dest: present };
    if (wanted && digest !== wanted.digest) {
      throw new ModuleFailure(
        `The checksum for ${dest} did not match ${wanted.digest}; it was ${digest}.`,
        fields,
      );
    }
    // New content takes the place of a link, and does not go to wherever that leads.
    yield* ensureFile(
      task,
      dest,
      { from: src },
      { ...options, headers: undefined, follow: present === sha1 },
    );
    return { ...fields, md5sum };
  } finally {
    removeScratch(folder);
  }
}

async function* download(task: Task, options: GetUrlOptions): Plan<Fields & { dest: string }> {
  const { url, dest, force } = options;
  checkFolders(options, task);
  const wanted = options.checksum
    ? await resolveChecksum(task, options.checksum, url, options)
    : undefined;
  const info = statOf(dest);
  if (wanted && !force && info?.isFile() && digestFile(dest, wanted.algorithm) === wanted.digest) {
    const changed = yield* ensureAttributes(task, dest, options);
    return { dest, msg: `file already exists${changed ? ' but file attributes changed' : ''}` };
  }
  // Check mode needs no download to know that a missing file would change.
  const method = task.checkMode && !info ? 'HEAD' : 'GET';
  const headers = force || (wanted && info) ? NO_CACHE : unlessUnmodified(dest);
  const fetched = await fetchUrl(task, url, options, { method, headers });
  const { status, msg } = fetched;
  try {
    if (status === 304 && info?.isFile() && !wanted) {
      yield* ensureAttributes(task, dest, options);
      return { dest, msg, status_code: status };
    }
    if (!isSuccess(fetched) && !(method === 'HEAD' && HEAD_REFUSALS.includes(status ?? 0))) {
      throw new ModuleFailure('Request failed', { status_code: status, response: msg });
    }
    const path = info?.isDirectory() ? childPath(dest, fileNameOf(fetched)) : dest;
    if (method === 'HEAD')
      yield* ensureFile(task, path, UNKNOWN_CONTENT, { ...options, headers: false });
    const stored = method === 'HEAD' ? {} : yield* store(task, options, fetched, path, wanted);
    return { ...stored, dest: path, msg, status_code: status };
  } finally {
    fetched.body.destroy();
  }
}

export default defineModule({
  name: 'get_url',
  summary: 'Downloads a file.',
  notes: [
    'Without a checksum, a file that exists is asked for with If-Modified-Since, ' +
      'and replaced only if it differs.',
    'The mode and the owner are set also where the server answers 304.',
    'Check mode downloads to a scratch file if `dest` exists, to tell whether it would change.',
    'Credentials never follow a redirect to another server.',
  ],
  options: OPTIONS,
  returns: {
    dest: 'The file.',
    url: 'The address, with its credentials masked.',
    status_code: 'The HTTP status.',
    msg: "The server's answer in words.",
    elapsed: 'Seconds taken.',
    src: 'The scratch file that held the download.',
    'checksum_src, checksum_dest':
      'The SHA-1 of the download, and of the file that was there before.',
    md5sum: "The download's MD5.",
    backup_file: 'The copy of the old file, with `backup`.',
    ...FILE_RETURNS,
  },
  async *plan(options, task) {
    const elapsed = stopwatch();
    const url = maskUrl(options.url);
    try {
      const result = yield* download(task, options);
      return {
        checksum_src: null,
        checksum_dest: null,
        ...result,
        ...fileFields(result.dest),
        url,
        elapsed: elapsed(),
      };
    } catch (error) {
      if (!(error instanceof ModuleFailure)) throw error;
      const Failure = error instanceof MissingFailure ? MissingFailure : ModuleFailure;
      throw new Failure(error.message, {
        ...error.fields,
        url,
        dest: options.dest,
        elapsed: elapsed(),
      });
    }
  },
});
