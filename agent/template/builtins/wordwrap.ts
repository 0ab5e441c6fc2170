import { truthy } from '../../values/compare.ts';
import { splitLines } from '../../values/text.ts';
import { joinTexts } from '../methods/strings.ts';
import { withParameters } from '../plugin.ts';
import { asInt, asText } from '../runtime/arguments.ts';
import { wrap } from '../runtime/text-wrap.ts';

export const wordwrap = withParameters(
  { width: 79, break_long_words: true, wrapstring: null, break_on_hyphens: true },
  (value, { width, break_long_words, wrapstring, break_on_hyphens }) => {
    const rules = {
      width: asInt(width),
      longWords: truthy(break_long_words),
      hyphens: truthy(break_on_hyphens),
    };
    const glue = asText(wrapstring ?? '\n');
    const paragraphs = splitLines(asText(value, 'what wordwrap is given'));
    return joinTexts(
      paragraphs.map((paragraph) => joinTexts(wrap(paragraph, rules), glue)),
      glue,
    );
  },
);
