import { conversionProblem } from '../../modules/kit/coerce.ts';
import type { InheritedKeyword } from '../../playbook/plays/keywords.ts';
import type { TaskNode } from '../../playbook/plays/model.ts';
import { OMIT } from '../../template/omit.ts';
import type { Templar } from '../../template/templar.ts';
import { parseBoolean, toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError, UndefinedError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { numeric, type Value } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';

type OwnKeyword = 'async' | 'poll' | 'retries' | 'delay';

/** A task's keywords, rendered for one host and item. */
export class Keywords {
  constructor(
    private readonly task: TaskNode,
    readonly templar: Templar,
  ) {}

  /** The innermost value. One that is `omit` leaves the word to the level around it. */
  value(name: InheritedKeyword | OwnKeyword): Value | undefined {
    const levels = this.task.context.keywords[name as InheritedKeyword] ?? [
      this.task.source.get(name) ?? null,
    ];
    for (let at = levels.length - 1; at >= 0; at--) {
      if (levels[at] === null) continue;
      const value = this.render(name, levels[at] ?? null);
      if (value !== OMIT && value !== null) return value;
    }
    return undefined;
  }

  text(name: InheritedKeyword): string | undefined {
    const value = this.value(name);
    return value === undefined || value === '' ? undefined : str(value);
  }

  flag(name: InheritedKeyword): boolean | undefined {
    const value = this.value(name);
    return value === undefined
      ? undefined
      : (parseBoolean(value) ?? this.refuse(name, value, 'bool'));
  }

  number(name: InheritedKeyword | OwnKeyword): number | undefined {
    const value = this.value(name);
    if (value === undefined) return undefined;
    const number = Number(
      typeof value === 'string' && value.trim() !== '' ? value : numeric(value),
    );
    return Number.isFinite(number) ? number : this.refuse(name, value, 'float');
  }

  /** The variables of every level's `environment`, inner over outer. */
  environment(isGathering = false): Record<string, string> {
    const variables: Record<string, string> = {};
    for (const raw of (this.task.context.keywords.environment ?? []).flatMap(toList)) {
      for (const part of this.environmentParts(raw, isGathering)) {
        if (!(part instanceof Dict))
          this.templar.scope.site.warn(`could not parse environment value, skipping: ${str(part)}`);
        else
          for (const [name, value] of part) if (value !== OMIT) variables[str(name)] = str(value);
      }
    }
    return variables;
  }

  private environmentParts(raw: Value, isGathering: boolean): Value[] {
    if (isGathering && raw instanceof Dict && raw.size > 1) {
      return raw
        .entries()
        .flatMap((entry) => this.environmentParts(new Dict([entry]), isGathering));
    }
    try {
      return toList(this.render('environment', raw)).filter((part) => part !== OMIT && part !== '');
    } catch (error) {
      // A play's environment may build on the very facts that are about to be gathered.
      if (isGathering && error instanceof UndefinedError) return [];
      throw error;
    }
  }

  private render(name: string, raw: Value): Value {
    if (typeof raw !== 'string' && typeof raw !== 'object') return raw;
    try {
      return this.templar.render(raw);
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
      error.position ??= positionOf(this.task.source, name);
      const cause = error instanceof UndefinedError ? ', which includes an undefined variable' : '';
      error.message = `The field '${name}' has an invalid value${cause}. The error was: ${error.message}`;
      throw error;
    }
  }

  private refuse(name: string, value: Value, type: string): never {
    throw new KedgeError(
      `the field '${name}' has an invalid value: ${conversionProblem(value, type)}`,
      { position: positionOf(this.task.source, name) },
    );
  }
}
