import { readText } from '../../host/files.ts';

const BOM = '\ufeff';

/**
 * A text as lines, to edit without disturbing the rest: `render` gives back its byte order mark,
 * each kept line's own ending, and a missing final newline. Bytes that are not UTF-8 survive too,
 * through `readText` and `ensureFile`.
 */
export class TextFile {
  readonly bom: string;
  /** Without their endings. */
  readonly lines: readonly string[];
  /** "\n" or "\r\n" for each line, or "" for a last line that has none. */
  readonly endings: readonly string[];
  /** The ending for new lines: the one that most lines have. */
  readonly newline: string;

  constructor(readonly text: string = '') {
    this.bom = text.startsWith(BOM) ? BOM : '';
    const pieces = text.slice(this.bom.length).split('\n');
    const unfinished = pieces.pop();
    const crlfCount = text.split('\r\n').length - 1;
    const lines =
      crlfCount > 0
        ? pieces.map((piece) => (piece.endsWith('\r') ? piece.slice(0, -1) : piece))
        : pieces;
    const endings = pieces.map((piece): string =>
      crlfCount > 0 && piece.endsWith('\r') ? '\r\n' : '\n',
    );
    this.newline = crlfCount * 2 > endings.length ? '\r\n' : '\n';
    this.lines = unfinished ? [...lines, unfinished] : lines;
    this.endings = unfinished ? [...endings, ''] : endings;
  }

  /** The text with these lines in place of its own. */
  render(lines: readonly string[]): string {
    return this.join(lines, this.originsOf(lines));
  }

  /** The text with `count` lines from `start` on replaced by others. */
  splice(start: number, count: number, added: readonly string[]): string {
    const old = [...this.lines.keys()];
    const origins = added.map((_, offset) => (offset < count ? start + offset : undefined));
    return this.join(this.lines.slice(0, start).concat(added, this.lines.slice(start + count)), [
      ...old.slice(0, start),
      ...origins,
      ...old.slice(start + count),
    ]);
  }

  /** The text without the lines at these indexes. */
  without(indexes: ReadonlySet<number>): string {
    return (
      this.bom +
      this.lines.map((line, at) => (indexes.has(at) ? '' : line + this.endings[at])).join('')
    );
  }

  private join(lines: readonly string[], origins: readonly (number | undefined)[]): string {
    const ended = lines.map((line, at) => {
      const origin = origins[at] ?? -1;
      const ending = this.endings[origin];
      if (this.lines[origin] === line && (ending !== '' || at === lines.length - 1))
        return line + ending;
      return line + (line.endsWith('\r') ? '\n' : ending || this.newline);
    });
    return this.bom + ended.join('');
  }

  /** For each line, the index of the old line that it is or replaces. */
  private originsOf(lines: readonly string[]): (number | undefined)[] {
    const old = this.lines;
    const shift = old.length - lines.length;
    if (shift === 0) return lines.map((_, at) => at);
    const shorter = Math.min(old.length, lines.length);
    let head = 0;
    while (head < shorter && old[head] === lines[head]) head++;
    let tail = 0;
    while (head + tail < shorter && old.at(-1 - tail) === lines.at(-1 - tail)) tail++;
    const between = new Map<string, number[]>();
    for (let at = old.length - tail - 1; at >= head; at--) {
      const line = old[at] ?? '';
      if (!between.get(line)?.push(at)) between.set(line, [at]);
    }
    return lines.map((line, at) => {
      if (at < head) return at;
      return at >= lines.length - tail ? at + shift : between.get(line)?.pop();
    });
  }
}

/**
 * Undefined if there is no such file. Write it back with `ensureFile(task, path,
 * file.render(lines))`.
 */
export function readTextFile(path: string): TextFile | undefined {
  const text = readText(path);
  return text === undefined ? undefined : new TextFile(text);
}
