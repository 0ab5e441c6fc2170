import type { TaskNode } from '../../playbook/plays/model.ts';
import { isTemplate } from '../../template/templar.ts';
import { toList } from '../../values/convert.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { MASK, withoutSecrets } from '../../values/secrets.ts';
import type { PlayRun } from './play-run.ts';

/** A play's handlers, by each name and topic that notifies them. */
export class HandlerIndex {
  private readonly named = new Map<string, TaskNode>();
  private readonly listening = new Map<string, TaskNode[]>();
  private indexedFiles = 0;

  constructor(private readonly playRun: PlayRun) {}

  /** The handler of that name, and all that listen to it. */
  find(name: string): TaskNode[] {
    this.catchUp();
    const named = this.named.get(name);
    return [...new Set([...(named ? [named] : []), ...(this.listening.get(name) ?? [])])];
  }

  /** The names that a stored one, in which secrets are masked, may stand for. */
  namesBehind(stored: string): string[] {
    if (!stored.includes(MASK)) return [stored];
    return this.names().filter((name) => withoutSecrets(name) === stored);
  }

  names(): string[] {
    this.catchUp();
    return [...this.named.keys(), ...this.listening.keys()];
  }

  private catchUp(): void {
    const { handlers } = this.playRun.contents;
    for (; this.indexedFiles < handlers.length; this.indexedFiles++) this.add(handlers[this.indexedFiles] ?? []);
  }

  /** Of handlers with one name, the last file's counts, and within a file the first. */
  private add(file: readonly TaskNode[]): void {
    for (const handler of file.toReversed()) {
      const role = handler.context.roles.at(-1);
      const name = this.nameOf(handler);
      const prefixes = ['', ...(role ? [`${role.name} : `, `${role.fullName} : `] : [])];
      if (name !== undefined) for (const prefix of prefixes) this.named.set(prefix + name, handler);
      for (const topic of toList(handler.source.get('listen')).map(str)) {
        this.listening.set(topic, [...(this.listening.get(topic) ?? []), handler]);
      }
    }
  }

  private nameOf({ name, context, source }: TaskNode): string | undefined {
    if (name === undefined || !isTemplate(name)) return name;
    const { site, play, contents } = this.playRun;
    try {
      return str(site.renderStatic(name, play, contents, context));
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
      if (!source.has('listen')) {
        site.warn(
          `Handler '${name}' is unusable because it has no listen topics and the name could not be templated ` +
            `(host-specific variables are not supported in handler names). The error: ${error.message}`,
        );
      }
      return undefined;
    }
  }
}
