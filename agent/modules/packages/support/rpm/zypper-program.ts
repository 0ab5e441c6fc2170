import type { ProgramResult } from '../../../../host/programs.ts';
import { MissingFailure } from '../../../kit/missing.ts';
import type { ManagerCall, PackageChange } from '../transaction.ts';

const ENTITIES: Record<string, string> = { amp: '&', apos: "'", gt: '>', lt: '<', quot: '"' };
const EXIT = { rebootNeeded: 102, restartNeeded: 103, repositorySkipped: 106, scriptFailed: 107 };

function unescapeXml(text: string): string {
  return text.replace(/&(\w+);/g, (whole, name: string) => ENTITIES[name] ?? whole);
}

export function zypperCall(args: readonly string[]): ManagerCall {
  return {
    argv: ['zypper', '--non-interactive', ...args],
    lock: { busy: /System management is locked/, seconds: 60 },
  };
}

/** The summary in zypper's XML output. */
export function parseSummary(xml: string): PackageChange[] {
  return [...xml.matchAll(/<to-([\w-]+)>([^]*?)<\/to-\1>/g)].flatMap(([, verb, list = '']) =>
    [...list.matchAll(/<solvable\s[^>]*/g)].map(([element]) => {
      const attribute = (key: string): string | undefined =>
        new RegExp(`\\s${key}="([^"]*)"`).exec(element)?.[1];
      const name = unescapeXml(attribute('name') ?? '');
      const edition = attribute('edition') ?? '';
      if (verb === 'remove') return { name, before: edition };
      return {
        name,
        before: verb === 'install' ? undefined : (attribute('edition-old') ?? ''),
        after: edition,
      };
    }),
  );
}

/** zypper has updated itself, and has more to do. */
export function wantsRestart({ rc }: ProgramResult): boolean {
  return rc === EXIT.restartNeeded;
}

export function checkZypper(
  result: ProgramResult,
  { skipScripts = false, simple = false } = {},
): void {
  const { rebootNeeded, restartNeeded, repositorySkipped, scriptFailed } = EXIT;
  if (
    [
      0,
      rebootNeeded,
      restartNeeded,
      repositorySkipped,
      ...(skipScripts ? [scriptFailed] : []),
    ].includes(result.rc)
  )
    return;
  const messages = [...result.stdout.matchAll(/<(message type="error"|description)>([^<]*)/g)].map(
    (match) => match[2] ?? '',
  );
  const reason = unescapeXml(messages.join('\n')) || result.stderr.trim();
  const message = `Zypper run failed with return code ${result.rc}. ${reason}`.trim();
  throw new MissingFailure(message, { ...result, stdout: simple ? reason : result.stdout });
}
