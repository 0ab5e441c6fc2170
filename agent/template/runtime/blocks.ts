import { KedgeError } from '../../values/errors.ts';
import { Undefined, type Value } from '../../values/value.ts';
import type { Of } from '../syntax/tree.ts';
import { deeper } from './budget.ts';
import { PyFunction } from './callable.ts';
import type { Frame } from './frame.ts';
import { Blocks } from './objects.ts';
import { Output } from './output.ts';

export function placeBlock(node: Of<'Block'>, frame: Frame, output: Output): void {
  if (frame.lineage.blocks.get(node.name)?.[0]?.node.required) {
    throw new KedgeError(`Required block '${node.name}' not found`);
  }
  runBlock(node.name, 0, node.scoped ? frame : frame.lineage.top, output);
}

/** @param level 0 for the definition in the youngest template, 1 for its `super()`, and so on */
function runBlock(name: string, level: number, outer: Frame, output: Output): void {
  const block = outer.lineage.blocks.get(name)?.[level];
  if (!block) return;
  const frame = outer.child();
  frame.isBlock = true;
  frame.file = block.file;
  frame.names.set('super', blockFunction(name, level + 1, outer));
  deeper(() => frame.environment.execute(block.node.body, frame, output));
}

class BlockFunction extends PyFunction {
  constructor(
    name: string,
    private readonly level: number,
    private readonly outer: Frame,
  ) {
    super(name, () => {
      const output = new Output(outer.environment.typing);
      runBlock(name, level, outer, output);
      return output.result();
    });
  }
  override attribute(name: string): Value | undefined {
    return name === 'super' ? blockFunction(this.name, this.level + 1, this.outer) : undefined;
  }
}

function blockFunction(name: string, level: number, outer: Frame): Value {
  if (outer.lineage.blocks.get(name)?.[level]) return new BlockFunction(name, level, outer);
  return new Undefined(`there is no ${level > 0 ? 'parent ' : ''}block called '${name}'.`);
}

export function selfOf({ lineage }: Frame): Value {
  return new Blocks((name) => blockFunction(name, 0, lineage.top));
}
