import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { childPath, statOf } from '../../host/files.ts';
import { maskUrl } from '../../host/http/credentials.ts';
import { diskScratchFolder, removeScratch } from '../../host/temporary.ts';
import type { Fields } from '../../values/convert.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { FILE_OPTIONS, FILE_RETURNS } from '../kit/file-options.ts';
import { ensureAttributes, ensureFile, fileFields } from '../kit/files.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { CookieJar } from './support/cookie-jar.ts';
import { fileNameOf, readBody, saveBody } from './support/download.ts';
import { RequestFailure, sendRequest, type FetchDetails, type Fetched } from './support/fetch.ts';
import { NO_CACHE, unlessUnmodified } from './support/freshness.ts';
import { encodeBody, FORM_TYPE, multipartBody, withStagedFiles } from './support/request-body.ts';
import {
  cookieFields,
  decodeContent,
  headerFields,
  isJson,
  jsonIn,
} from './support/response-fields.ts';
import { stopwatch } from './support/stopwatch.ts';
import { URL_OPTIONS } from './support/url-options.ts';

const OPTIONS = {
  url: { type: 'str', required: true, doc: 'An http or https address.' },
  method: { type: 'str', default: 'GET', doc: 'The HTTP method.' },
  body: { type: 'raw', doc: 'What to send: text, or data that `body_format` encodes.' },
  body_format: {
    type: 'str',
    default: 'raw',
    choices: ['form-urlencoded', 'json', 'raw', 'form-multipart'],
    doc:
      'How `body` is encoded. A multipart field is text, or has `filename`, ' +
      '`content` and `mime_type`.',
  },
  src: { type: 'path', doc: 'A file to send as the body.' },
  remote_src: {
    type: 'bool',
    default: false,
    doc: 'Files to send are on the host, not in the repository.',
  },
  status_code: {
    type: 'list',
    elements: 'int',
    default: [200],
    doc: 'The statuses that count as success.',
  },
  return_content: { type: 'bool', default: false, doc: "Puts the response's body in `content`." },
  dest: { type: 'path', doc: "A file for the response's body, or a folder for that file." },
  follow_redirects: {
    type: 'str',
    default: 'safe',
    choices: ['all', 'no', 'none', 'safe', 'urllib2', 'yes'],
    doc:
      'Which redirects to follow. `safe` is for GET and HEAD alone; ' +
      '`urllib2` also turns a POST into a GET.',
  },
  creates: { type: 'path', doc: 'No request is made if this path exists.' },
  removes: { type: 'path', doc: 'No request is made unless this path exists.' },
  force: { type: 'bool', default: false, doc: 'Asks caches for a fresh copy.' },
  timeout: { type: 'int', default: 30, doc: 'The longest silence, in seconds.' },
  ca_path: { type: 'path', doc: "A PEM file of the authorities to trust, in place of the host's." },
  unix_socket: { type: 'path', doc: 'A Unix socket to connect to.' },
  ...URL_OPTIONS,
  ...FILE_OPTIONS,
} as const satisfies Options;

type UriOptions = OptionValues<typeof OPTIONS>;

function sourceFile(path: string): string {
  if (!statOf(path)?.isFile()) throw new ModuleFailure(`Unable to open source file ${path}`);
  return path;
}

function requestOf(options: UriOptions): FetchDetails {
  const { body = null, body_format: format, src, dest, follow_redirects: follow } = options;
  const method = options.method.toUpperCase();
  if (!/^[A-Z][A-Z-]*$/.test(method)) {
    throw new ModuleFailure(
      "Parameter 'method' needs to be a single word in uppercase, like GET or POST.",
    );
  }
  const encoded =
    format === 'form-multipart'
      ? multipartBody(body, (path) => readFileSync(sourceFile(path)))
      : encodeBody(body, format);
  // Asking only for what is newer would fail the task, unless it accepts the answer.
  const conditional =
    dest !== undefined && options.status_code.includes(304) ? unlessUnmodified(dest) : {};
  const redirects = follow === 'yes' ? 'all' : follow;
  return {
    method,
    body: src === undefined ? encoded?.bytes : { from: sourceFile(src) },
    headers: {
      'Content-Type': encoded?.type ?? (src === undefined ? undefined : FORM_TYPE),
      ...(options.force ? NO_CACHE : conditional),
    },
    redirects: redirects === 'no' ? 'none' : redirects,
  };
}

/** Takes the body to `dest` and into the result, as far as each is wanted. */
async function* receive(
  task: Task,
  options: UriOptions,
  fetched: Fetched,
  accepted: boolean,
): Plan<Fields> {
  const { dest, return_content: returnsContent } = options;
  const path =
    dest !== undefined && statOf(dest)?.isDirectory() ? childPath(dest, fileNameOf(fetched)) : dest;
  const wanted = returnsContent || isJson(fetched);
  let bytes: Buffer | undefined;
  if (path !== undefined && accepted && fetched.status !== 304) {
    const folder = diskScratchFolder();
    try {
      const from = join(folder, 'body');
      await saveBody(fetched, from);
      yield* ensureFile(task, path, { from }, { ...options, headers: undefined });
      bytes = wanted ? readFileSync(from) : undefined;
    } finally {
      removeScratch(folder);
    }
  } else {
    if (path !== undefined && accepted) yield* ensureAttributes(task, path, options);
    bytes = wanted ? await readBody(fetched) : undefined;
  }
  const content = bytes && decodeContent(fetched, bytes);
  return {
    content: returnsContent ? content : undefined,
    json: content !== undefined && isJson(fetched) ? jsonIn(content) : undefined,
    ...(path === undefined ? {} : { path, ...fileFields(path) }),
  };
}

async function* call(
  task: Task,
  options: UriOptions,
): Plan<Fields & { status: number; msg: string }> {
  const cookies = new CookieJar();
  let fetched: Fetched | undefined;
  try {
    fetched = yield* sendRequest(task, options.url, options, { ...requestOf(options), cookies });
    const { msg, url, redirected } = fetched;
    const status = fetched.status ?? 200;
    const received = yield* receive(task, options, fetched, options.status_code.includes(status));
    return {
      ...headerFields(fetched),
      ...cookieFields(cookies),
      ...received,
      status,
      msg,
      url,
      redirected,
    };
  } catch (error) {
    if (!(error instanceof RequestFailure)) throw error;
    const content = options.return_content ? '' : undefined;
    return {
      status: -1,
      msg: error.message,
      url: maskUrl(options.url),
      redirected: false,
      content,
    };
  } finally {
    fetched?.body.destroy();
  }
}

export default defineModule({
  name: 'uri',
  summary: 'Makes an HTTP request.',
  notes: [
    'Check mode skips the task, as in Ansible: a request may do anything.',
    'With `dest` the task is `changed` only if the file is. ' +
      'It asks with If-Modified-Since only if it accepts a 304.',
    'Multipart files are sent as they are, unless their field has `multipart_encoding: base64`.',
    'Credentials never follow a redirect to another server.',
  ],
  options: OPTIONS,
  rules: { mutuallyExclusive: [['body', 'src']] },
  returns: {
    status: 'The HTTP status, or -1 if no response came.',
    msg: 'The status in words.',
    url: 'The address that answered.',
    redirected: 'Whether a redirect was followed.',
    content: 'The body, with `return_content`.',
    json: 'The body as data, if it is JSON.',
    'cookies, cookies_string': 'The cookies that were set: as a dict, and as a Cookie header.',
    'content_type, location, ...':
      'Each header of the response, in lower case and with underscores.',
    elapsed: 'Seconds taken.',
    path: 'The file, with `dest`.',
    ...FILE_RETURNS,
  },
  prepare(options, controller): UriOptions {
    if (options.remote_src || controller.checkMode) return options;
    const staged = (name: string): string => controller.stage(controller.findFile('files', name));
    const body =
      options.body_format === 'form-multipart'
        ? withStagedFiles(options.body, staged)
        : options.body;
    return { ...options, body, src: options.src && staged(options.src) };
  },
  traits: {
    sources: ['src'],
    actsBlindly: ({ creates, removes, dest }) => !creates && !removes && !dest,
  },
  async *plan(options, task) {
    const { creates, removes, status_code: statuses } = options;
    if (creates && statOf(creates)) return { stdout: `skipped, since '${creates}' exists` };
    if (removes && !statOf(removes))
      return { stdout: `skipped, since '${removes}' does not exist` };
    if (task.checkMode)
      return { skipped: true, msg: 'remote module (uri) does not support check mode' };
    const elapsed = stopwatch();
    const { msg, ...rest } = yield* call(task, options);
    const fields = { ...rest, elapsed: elapsed() };
    if (statuses.includes(rest.status)) return { ...fields, msg };
    throw new ModuleFailure(
      `Status code was ${rest.status} and not [${statuses.join(', ')}]: ${msg}`,
      fields,
    );
  },
});
