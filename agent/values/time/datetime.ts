import { KedgeError } from '../errors.ts';
import { str, typeName } from '../repr.ts';
import { Float, isInt, numeric, PyObject, type Value } from '../value.ts';
import * as calendar from './calendar.ts';
import { FIELD_NAMES, MICROS_PER_DAY, MICROS_PER_SECOND, pad, type Fields } from './calendar.ts';
import { Method } from './method.ts';
import { NamedFields, timeTuple } from './named-fields.ts';
import { formatMoment } from './strftime.ts';
import { strptime } from './strptime.ts';
import { TimeDelta } from './timedelta.ts';
import { localEpoch, localOffset } from './zone.ts';

const DAYS_BEFORE_1970 = 719_163;
const CLOCK_LENGTHS = new Map([
  ['hours', 2],
  ['minutes', 5],
  ['seconds', 8],
  ['milliseconds', 12],
  ['microseconds', 15],
]);

function replaced(fields: Fields, given: readonly (Value | undefined)[]): Fields {
  const changes = FIELD_NAMES.map((name, index): [string, number] => {
    const value = given[index] ?? fields[name];
    if (!isInt(value))
      throw new KedgeError(`'${typeName(value)}' object cannot be interpreted as an integer`);
    return [name, Number(numeric(value))];
  });
  return { ...fields, ...Object.fromEntries(changes) };
}

/** A fixed offset from UTC, in seconds. */
class TimeZone extends PyObject {
  readonly typeName = 'timezone';
  constructor(readonly offset: number) {
    super();
  }
  override str(): string {
    return this.offset === 0 ? 'UTC' : `UTC${calendar.formatOffset(this.offset, ':')}`;
  }
  override repr(): string {
    return `datetime.timezone${this.offset === 0 ? '.utc' : `(${TimeDelta.ofSeconds(this.offset).repr()})`}`;
  }
}

/** What a date and a datetime share. */
abstract class Dated extends PyObject {
  readonly fields: Fields;

  /** @param offset seconds east of UTC; undefined for a naive datetime */
  constructor(
    fields: Partial<Fields>,
    readonly offset?: number,
  ) {
    super();
    this.fields = calendar.checkFields({ ...calendar.EPOCH, ...fields });
  }

  abstract isoformat(): string;
  protected abstract shifted(micros: bigint): Dated;

  protected dateText(): string {
    return `${pad(this.fields.year, 4)}-${pad(this.fields.month)}-${pad(this.fields.day)}`;
  }

  strftime(format: string): string {
    const { fields, offset } = this;
    const withMicros = format.replace(/%[^]/g, (directive) =>
      directive === '%f' ? pad(fields.microsecond, 6) : directive,
    );
    const zoneName = (): string => (offset === undefined ? '' : new TimeZone(offset).str());
    return formatMoment(withMicros, {
      ...fields,
      offset,
      zoneName,
      epoch: () => localEpoch(fields),
    });
  }

  private since(other: Dated): bigint {
    if ((this.offset === undefined) !== (other.offset === undefined)) {
      throw new KedgeError("can't compare or subtract offset-naive and offset-aware datetimes");
    }
    const shift = BigInt((this.offset ?? 0) - (other.offset ?? 0)) * MICROS_PER_SECOND;
    return calendar.toMicros(this.fields) - calendar.toMicros(other.fields) - shift;
  }

  private isSameKind(other: Value): other is Dated {
    return other instanceof Dated && other.typeName === this.typeName;
  }

  override simplify(): Value {
    return this.isoformat();
  }
  override equals(other: Value): boolean {
    return (
      this.isSameKind(other) &&
      typeof other.offset === typeof this.offset &&
      this.since(other) === 0n
    );
  }
  override compare(other: Value): number | undefined {
    return this.isSameKind(other) ? Number(this.since(other)) : undefined;
  }
  override operate(operator: string, other: Value, reflected: boolean): Value | undefined {
    if (operator === '-' && this.isSameKind(other))
      return new TimeDelta(reflected ? other.since(this) : this.since(other));
    if (!(other instanceof TimeDelta)) return undefined;
    if (operator === '+') return this.shifted(other.micros);
    return operator === '-' && !reflected ? this.shifted(-other.micros) : undefined;
  }

  override attribute(name: string): Value | undefined {
    const { fields } = this;
    const day = calendar.weekday(fields);
    switch (name) {
      case 'year':
      case 'month':
      case 'day':
        return fields[name];
      case 'strftime':
        return new Method((format) => this.strftime(str(format ?? '')), ['format']);
      case 'ctime':
        return new Method(() => this.strftime('%c'));
      case 'isoformat':
        return new Method(() => this.isoformat());
      case 'weekday':
        return new Method(() => day);
      case 'isoweekday':
        return new Method(() => day + 1);
      case 'isocalendar':
        return new Method(
          () =>
            new NamedFields('datetime.IsoCalendarDate', {
              ...calendar.isoWeek(fields),
              weekday: day + 1,
            }),
        );
      case 'toordinal':
        return new Method(() => calendar.dayNumber(fields) + DAYS_BEFORE_1970);
      case 'timetuple':
        return new Method(() => timeTuple(fields));
      default:
        return undefined;
    }
  }
}

export class PyDate extends Dated {
  readonly typeName = 'date';

  static of({ year, month, day }: Pick<Fields, 'year' | 'month' | 'day'>): PyDate {
    return new PyDate({ year, month, day });
  }
  isoformat(): string {
    return this.dateText();
  }
  protected shifted(micros: bigint): PyDate {
    return PyDate.of(
      calendar.fromMicros(
        calendar.toMicros(this.fields) + (micros / MICROS_PER_DAY) * MICROS_PER_DAY,
      ),
    );
  }
  override str(): string {
    return this.dateText();
  }
  override repr(): string {
    return `datetime.date(${this.fields.year}, ${this.fields.month}, ${this.fields.day})`;
  }
  override attribute(name: string): Value | undefined {
    if (name !== 'replace') return super.attribute(name);
    return new Method(
      (...given) => PyDate.of(replaced(this.fields, given)),
      FIELD_NAMES.slice(0, 3),
    );
  }
}

export class DateTime extends Dated {
  readonly typeName = 'datetime';

  /** A naive datetime for a moment in seconds since 1970, on this host's clock or in UTC. */
  static fromEpoch(epoch: number, utc = false): DateTime {
    return new DateTime(
      calendar.fromMicros(TimeDelta.ofSeconds(epoch + (utc ? 0 : localOffset(epoch))).micros),
    );
  }
  static now(utc = false): DateTime {
    return DateTime.fromEpoch(Date.now() / 1000 + (performance.now() % 1) / 1000, utc);
  }
  static parse(text: string, format: string): DateTime {
    const { fields, offset } = strptime(text, format);
    return new DateTime(fields, offset);
  }

  timestamp(): number {
    const { fields, offset } = this;
    if (offset === undefined) return localEpoch(fields) + fields.microsecond / 1e6;
    return Number(calendar.toMicros(fields) - BigInt(offset) * MICROS_PER_SECOND) / 1e6;
  }
  isoformat(separator = 'T', precision = 'auto'): string {
    const automatic = this.fields.microsecond ? 15 : 8;
    const length = precision === 'auto' ? automatic : CLOCK_LENGTHS.get(precision);
    if (!length) throw new KedgeError('Unknown timespec value');
    const zone = this.offset === undefined ? '' : calendar.formatOffset(this.offset, ':');
    return this.dateText() + separator + this.strftime('%T.%f').slice(0, length) + zone;
  }
  protected shifted(micros: bigint): DateTime {
    return new DateTime(calendar.fromMicros(calendar.toMicros(this.fields) + micros), this.offset);
  }
  override str(): string {
    return this.isoformat(' ');
  }
  override repr(): string {
    const parts = FIELD_NAMES.map((name) => this.fields[name]);
    while (parts.length > 5 && parts.at(-1) === 0) parts.pop();
    const zone = this.offset === undefined ? '' : `, tzinfo=${new TimeZone(this.offset).repr()}`;
    return `datetime.datetime(${parts.join(', ')}${zone})`;
  }

  private inZone(zone: Value | undefined): DateTime {
    const epoch = this.timestamp();
    const offset = zone instanceof TimeZone ? zone.offset : localOffset(epoch);
    return new DateTime(DateTime.fromEpoch(epoch + offset, true).fields, offset);
  }

  private replace(given: (Value | undefined)[]): DateTime {
    const zone = given[FIELD_NAMES.length];
    const keptOffset = zone === null ? undefined : this.offset;
    const offset = zone instanceof TimeZone ? zone.offset : keptOffset;
    return new DateTime(replaced(this.fields, given), offset);
  }

  override attribute(name: string): Value | undefined {
    const { fields, offset } = this;
    switch (name) {
      case 'hour':
      case 'minute':
      case 'second':
      case 'microsecond':
        return fields[name];
      case 'tzinfo':
        return offset === undefined ? null : new TimeZone(offset);
      case 'tzname':
        return new Method(() => this.strftime('%Z') || null);
      case 'utcoffset':
        return new Method(() => (offset === undefined ? null : TimeDelta.ofSeconds(offset)));
      case 'astimezone':
        return new Method((zone) => this.inZone(zone), ['tz']);
      case 'timestamp':
        return new Method(() => new Float(this.timestamp()));
      case 'date':
        return new Method(() => PyDate.of(fields));
      case 'time':
        return new Method(() => new DateTime(fields).isoformat().slice(11));
      case 'isoformat':
        return new Method(
          (sep, spec) => this.isoformat(str(sep ?? 'T'), str(spec ?? 'auto')),
          ['sep', 'timespec'],
        );
      case 'replace':
        return new Method((...given) => this.replace(given), [...FIELD_NAMES, 'tzinfo']);
      case 'now':
      case 'utcnow':
        return new Method(() => DateTime.now(name === 'utcnow'));
      case 'fromtimestamp':
      case 'utcfromtimestamp':
        return new Method(
          (epoch) => DateTime.fromEpoch(Number(numeric(epoch)), name.startsWith('utc')),
          ['timestamp'],
        );
      case 'strptime':
        return new Method(
          (text, format) => DateTime.parse(str(text ?? ''), str(format ?? '')),
          ['text', 'format'],
        );
      default:
        return super.attribute(name);
    }
  }
}
