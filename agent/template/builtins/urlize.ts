import { truthy } from '../../values/compare.ts';
import { str } from '../../values/repr.ts';
import { splitWords } from '../methods/search.ts';
import { withParameters } from '../plugin.ts';
import { asInt } from '../runtime/arguments.ts';
import { escapeHtml } from '../runtime/provenance.ts';
import { iterate } from '../runtime/sequences.ts';

const LABEL = String.raw`[\p{L}\p{N}_%-]`;
const HOSTS = [
  String.raw`(?:https?://|www\.)(?:${LABEL}+\.)*(?:[a-z]{2,63}|xn--[\w%]{2,59})`,
  String.raw`(?:${LABEL}{2,63}\.)+(?:com|net|int|edu|gov|org|info|mil)`,
  String.raw`https?://(?:\d{1,3}(?:\.\d{1,3}){3}|\[[\da-f]{0,4}(?::[\da-f]{0,4}){2,7}\])`,
];
const WEB_ADDRESS = new RegExp(
  String.raw`^(?:${HOSTS.join('|')})(?::\d{1,5})?(?:[/?#]\S*)?$`,
  'iu',
);
const MAIL_ADDRESS = /^\S+@\w[\w.-]*\.\w+$/;

/**
 * A word without the brackets and stops around it. A bracket that closes one inside the word
 * belongs to it.
 */
function peel(word: string): [before: string, core: string, after: string] {
  const before = /^(?:\(|&lt;)*/.exec(word)?.[0] ?? '';
  let [, core = '', after = ''] = /^(.*?)((?:[).,]|&gt;)*)$/s.exec(word.slice(before.length)) ?? [];
  for (const [open, close] of [
    ['(', ')'],
    ['&lt;', '&gt;'],
  ] as const) {
    while (core.split(open).length > core.split(close).length && after.includes(close)) {
      const end = after.indexOf(close) + close.length;
      core = core + after.slice(0, end);
      after = after.slice(end);
    }
  }
  return [before, core, after];
}

export const urlize = withParameters(
  { trim_url_limit: null, nofollow: false, target: null, rel: null, extra_schemes: null },
  (value, { trim_url_limit, nofollow, target, rel, extra_schemes }) => {
    const relations = new Set([
      ...splitWords(str(rel ?? '')),
      'noopener',
      ...(truthy(nofollow) ? ['nofollow'] : []),
    ]);
    const window = truthy(target) ? ` target="${escapeHtml(str(target))}"` : '';
    const attributes = ` rel="${escapeHtml([...relations].sort().join(' '))}"${window}`;
    const limit = trim_url_limit === null ? Infinity : asInt(trim_url_limit);
    const schemes = iterate(extra_schemes ?? []).map(str);

    const link = (text: string): string => {
      if (WEB_ADDRESS.test(text)) {
        const label = text.length > limit ? `${text.slice(0, limit)}...` : text;
        return (
          '<a ' +
          `href="${/^https?:\/\//.test(text) ? '' : 'https://'}${text}"${attributes}>${label}</a>`
        );
      }
      const address = text.replace(/^mailto:/, '');
      if (MAIL_ADDRESS.test(address) && (address !== text || !/^www\.|:/.test(text))) {
        return `<a href="mailto:${address}">${address}</a>`;
      }
      const known = schemes.some((scheme) => text !== scheme && text.startsWith(scheme));
      return known ? `<a href="${text}"${attributes}>${text}</a>` : text;
    };
    return escapeHtml(str(value)).replace(/\S+/g, (word) => {
      const [before, core, after] = peel(word);
      return before + link(core) + after;
    });
  },
);
