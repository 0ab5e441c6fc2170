import { behaves } from '../../values/behaviours.ts';
import { truthy } from '../../values/compare.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { DateTime } from '../../values/time/datetime.ts';
import { Undefined, type Value } from '../../values/value.ts';
import { makeDict } from '../methods/containers.ts';
import { OMIT_OBJECT } from '../omit.ts';
import type { TemplateContext } from '../plugin.ts';
import { asInt, asText, bind, REQUIRED } from './arguments.ts';
import { methodOf, PyFunction, type Methods } from './callable.ts';
import { Range } from './collections.ts';
import { lookupFunction } from './lookup.ts';
import { Cycler, Namespace } from './objects.ts';

const GLOBALS: Methods<TemplateContext> = {
  lookup: (context, call) => lookupFunction(context, call, false),
  query: (context, call) => lookupFunction(context, call, true),
  q: (context, call) => lookupFunction(context, call, true),
  dict: (_, call) => makeDict(call),
  namespace: (_, call) => new Namespace(makeDict(call)),
  cycler: (_, { args }) => new Cycler(args),
  range(_, call) {
    const { start, stop, step } = bind(call, { start: REQUIRED, stop: undefined, step: 1 });
    const from = stop === undefined ? 0 : asInt(start);
    const to = asInt(stop === undefined ? start : stop);
    const by = stop === undefined ? 1 : asInt(step);
    if (by === 0) throw new KedgeError('range() arg 3 must not be zero');
    if (![from, to, by].every(Number.isSafeInteger))
      throw new KedgeError('range() takes numbers up to 2**53');
    return new Range(from, to, by);
  },
  joiner(_, call) {
    const { sep } = bind(call, { sep: ', ' });
    let calls = 0;
    return new PyFunction('joiner', () => (calls++ === 0 ? '' : sep));
  },
  now(_, call) {
    const { utc, fmt } = bind(call, { utc: false, fmt: null });
    const now = DateTime.now(truthy(utc));
    return truthy(fmt) ? now.strftime(asText(fmt)) : now;
  },
  undef(_, call) {
    const { hint } = bind(call, { hint: null });
    const given = !(hint instanceof Undefined) && truthy(hint);
    return new Undefined(given ? str(hint) : 'Mandatory variable has not been overridden');
  },
  lipsum() {
    throw new KedgeError(
      'lipsum() is not supported: its random text would change a file on every run',
    );
  },
};

export function findGlobal(name: string, context: TemplateContext): Value | undefined {
  if (name === 'omit' && behaves('omitIsValue')) return OMIT_OBJECT;
  return methodOf(GLOBALS, context, name);
}
