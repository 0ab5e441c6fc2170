import { PyObject, type Value } from '../value.ts';
import { dayOfYear, weekday, type Fields } from './calendar.ts';

/** Numbers that can be read by name or by index, as from a named tuple. */
export class NamedFields extends PyObject {
  constructor(
    readonly typeName: string,
    private readonly fields: Readonly<Record<string, number>>,
  ) {
    super();
  }
  override attribute(name: string): Value | undefined {
    return Object.hasOwn(this.fields, name) ? this.fields[name] : undefined;
  }
  override item(key: Value): Value | undefined {
    return typeof key === 'number' ? this.items().at(key) : undefined;
  }
  override items(): Value[] {
    return Object.values(this.fields);
  }
  override simplify(): Value {
    return this.items();
  }
  override repr(): string {
    const fields = Object.entries(this.fields).map((field) => field.join('='));
    return `${this.typeName}(${fields.join(', ')})`;
  }
}

export function timeTuple(fields: Fields): NamedFields {
  const { year, month, day, hour, minute, second } = fields;
  const date = { tm_year: year, tm_mon: month, tm_mday: day };
  const time = { tm_hour: hour, tm_min: minute, tm_sec: second };
  return new NamedFields('time.struct_time', {
    ...date,
    ...time,
    tm_wday: weekday(fields),
    tm_yday: dayOfYear(fields),
    tm_isdst: -1,
  });
}
