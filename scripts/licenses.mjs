// The licences of the libraries that a bundle holds.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

function noticeOf(folder) {
  const read = (file) => readFileSync(join(folder, file), 'utf8');
  const { name, version, license, licenses, author } = JSON.parse(read('package.json'));
  const terms = license ?? licenses?.map(({ type }) => type).join(' OR ');
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[sc]e|copying|notice)/i.test(file))
    .sort()
    .map((file) => read(file).replaceAll('\r\n', '\n').trim());
  if (!terms && texts.length === 0) throw new Error(`${name} is bundled, but names no licence`);
  const text = texts.join('\n\n') || `By ${author?.name ?? author ?? 'its authors'}. The package has no licence file.`;
  return `${'='.repeat(78)}\n${name} ${version}${terms ? ` (${terms})` : ''}\n\n${text}\n`;
}

export function licensesOf(metafile, root) {
  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
  );
  const notices = [...new Set(folders)].map((folder) => noticeOf(join(root, folder)));
  return ['kedge holds these libraries, each under its own licence.\n', ...new Set(notices.sort())].join('\n');
}
