export const NOTICE_START = '<!-- Written by `npm run reference`';

export function code(text: string): string {
  return `\`${text}\``;
}

/** A generated page. `source` tells whoever wants to change it where to look. */
export function page(source: string, blocks: string[]): string {
  const notice = `${NOTICE_START} from the declarations in ${source}. -->`;
  return `${[notice, ...blocks].filter(Boolean).join('\n\n')}\n`;
}

function tableRow(cells: string[]): string {
  return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
}

export function table(head: string[], rows: string[][]): string {
  if (rows.length === 0) return '';
  return [tableRow(head), `${'|---'.repeat(head.length)}|`, ...rows.map(tableRow)].join('\n');
}
