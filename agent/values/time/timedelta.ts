import { KedgeError } from '../errors.ts';
import { roundScaled } from '../format-number.ts';
import { Float, int, isInt, numeric, PyObject, type Value } from '../value.ts';
import { floorDivide, MICROS_PER_DAY, MICROS_PER_SECOND, pad } from './calendar.ts';
import { Method } from './method.ts';

function roundToEven(number: number): bigint {
  if (!Number.isFinite(number))
    throw new KedgeError('a duration cannot be infinite, or divided by zero');
  return roundScaled(number, 0);
}

export class TimeDelta extends PyObject {
  readonly typeName = 'timedelta';

  constructor(readonly micros: bigint) {
    super();
  }

  static ofSeconds(seconds: number): TimeDelta {
    return new TimeDelta(roundToEven(seconds * 1e6));
  }

  private parts(): { days: number; seconds: number; microseconds: number } {
    const days = floorDivide(this.micros, MICROS_PER_DAY);
    const rest = this.micros - days * MICROS_PER_DAY;
    return {
      days: Number(days),
      seconds: Number(rest / MICROS_PER_SECOND),
      microseconds: Number(rest % MICROS_PER_SECOND),
    };
  }

  override str(): string {
    const { days, seconds, microseconds } = this.parts();
    const time = `${Math.floor(seconds / 3600)}:${pad(Math.floor(seconds / 60) % 60)}:${pad(seconds % 60)}`;
    const prefix = days ? `${days} day${Math.abs(days) === 1 ? '' : 's'}, ` : '';
    return prefix + time + (microseconds ? `.${pad(microseconds, 6)}` : '');
  }
  override repr(): string {
    const parts = Object.entries(this.parts()).filter(([, amount]) => amount !== 0);
    return `datetime.timedelta(${parts.map((part) => part.join('=')).join(', ') || 0})`;
  }
  override simplify(): Value {
    return this.str();
  }
  override truthy(): boolean {
    return this.micros !== 0n;
  }
  override equals(other: Value): boolean {
    return this.compare(other) === 0;
  }
  override compare(other: Value): number | undefined {
    return other instanceof TimeDelta ? Number(this.micros - other.micros) : undefined;
  }
  override attribute(name: string): Value | undefined {
    if (name === 'total_seconds') return new Method(() => new Float(Number(this.micros) / 1e6));
    return name === 'days' || name === 'seconds' || name === 'microseconds'
      ? this.parts()[name]
      : undefined;
  }

  override operate(operator: string, other: Value, reflected: boolean): Value | undefined {
    if (other instanceof TimeDelta) {
      return reflected
        ? combine(operator, other.micros, this.micros)
        : combine(operator, this.micros, other.micros);
    }
    const factor = numeric(other);
    if (factor === undefined || (reflected && operator !== '*')) return undefined;
    if (operator === '*' && isInt(other)) return new TimeDelta(this.micros * BigInt(factor));
    if (operator === '*') return new TimeDelta(roundToEven(Number(this.micros) * Number(factor)));
    if (operator === '/') return new TimeDelta(roundToEven(Number(this.micros) / Number(factor)));
    if (operator !== '//' || !isInt(other)) return undefined;
    return new TimeDelta(floorDivide(this.micros, nonZero(BigInt(factor))));
  }
}

function nonZero(divisor: bigint): bigint {
  if (divisor === 0n) throw new KedgeError('division by zero');
  return divisor;
}

function combine(operator: string, left: bigint, right: bigint): Value | undefined {
  if (operator === '+') return new TimeDelta(left + right);
  if (operator === '-') return new TimeDelta(left - right);
  if (operator === '/') return new Float(Number(left) / Number(nonZero(right)));
  if (operator === '//') return int(floorDivide(left, nonZero(right)));
  return operator === '%'
    ? new TimeDelta(left - floorDivide(left, nonZero(right)) * right)
    : undefined;
}
