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
  const text =
    texts.join('\n\n') ||
    `By ${author?.name ?? author ?? 'its authors'}. The package has no licence file.`;
  return `${'='.repeat(78)}\n${name} ${version}${terms ? ` (${terms})` : ''}\n\n${text}\n`;
}

function separateNotice({ name, file }, root) {
  return `${noticeOf(join(root, 'node_modules', name))}
This library is the file ${file} beside bundle.js, as its authors publish it. You may replace that file with
another CommonJS build of it. Its source is in the npm package "${name}" and at https://github.com/openpgpjs/openpgpjs.
The GNU General Public License, which its licence supplements, is at https://www.gnu.org/licenses/gpl-3.0.txt.
`;
}

export function licensesOf(metafile, root, separate) {
  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
  );
  const notices = [...new Set(folders)].map((folder) => noticeOf(join(root, folder)));
  notices.push(separateNotice(separate, root));
  return [
    'kedge holds these libraries, each under its own licence.\n',
    ...new Set(notices.sort()),
  ].join('\n');
}
