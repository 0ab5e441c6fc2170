// A parsed template, as plain JSON data. The kinds and fields are those of nunjucks's nodes, with
// Jinja2's additions.

type Node<Kind extends string, Fields = unknown> = {
  readonly kind: Kind;
  readonly line: number;
} & Readonly<Fields>;

export type Arithmetic = 'Add' | 'Sub' | 'Mul' | 'Div' | 'FloorDiv' | 'Mod' | 'Pow';

export type Expression =
  | Node<'Literal', { value: string | number | boolean | null }>
  | Node<'FloatLiteral' | 'BigLiteral', { digits: string }>
  | Node<'Symbol', { value: string }>
  | Node<'Array' | 'Group', { children: Expression[] }>
  | Node<'Dict', { children: Node<'Pair', { key: Expression; value: Expression }>[] }>
  | Node<'Attribute', { target: Expression; name: string }>
  | Node<'LookupVal', { target: Expression; val: Expression }>
  | Node<'Slice', { target: Expression; bounds: (Expression | null)[] }>
  | Node<'InlineIf', { cond: Expression; body: Expression; else_: Expression | null }>
  | Node<'Or' | 'And' | 'Concat' | Arithmetic, { left: Expression; right: Expression }>
  | Node<'Not' | 'Neg' | 'Pos', { target: Expression }>
  | Node<
      'Compare',
      { expr: Expression; ops: Node<'CompareOperand', { expr: Expression; type: string }>[] }
    >
  | Node<'Filter' | 'Test', { target: Expression; name: string; args: Argument[] }>
  | Node<'FunCall', { name: Expression; args: Argument[] }>
  | Node<'Capture', { body: Body }>
  | Node<'Caller', Callable>;

/** `name` is a keyword, `*`, `**`, or null for a positional argument. */
export type Argument = Node<'Argument', { name: string | null; value: Expression }>;

export interface Callable {
  readonly name: string;
  readonly args: Node<'Parameter', { name: string; fallback: Expression | null }>[];
  readonly body: Body;
  /** Which of `caller`, `varargs` and `kwargs` the body reads. */
  readonly specials: string[];
}

export type Statement =
  | Node<
      'Output' | 'CallBlock',
      { children: [Expression | Node<'TemplateData', { value: string }>] }
    >
  | Node<'If', { cond: Expression; body: Body; else_: Body | null }>
  | Node<'For', Loop>
  | Node<'Set', { targets: Expression; value: Expression }>
  | Node<'With', { names: Expression[]; values: Expression[]; body: Body }>
  | Node<'Macro', Callable>
  | Node<'Block', { name: string; body: Body; scoped: boolean; required: boolean }>
  | Node<'Extends', { template: Expression }>
  | Node<'Include', { template: Expression; ignoreMissing: boolean; withContext: boolean }>
  | Node<'Import', { template: Expression; target: string; withContext: boolean }>
  | Node<
      'FromImport',
      { template: Expression; names: [name: string, alias: string][]; withContext: boolean }
    >
  | Node<'Autoescape', { cond: Expression; body: Body }>
  | Node<'Declare', { names: string[] }>
  | Node<'Do', { value: Expression }>
  | Node<'Break' | 'Continue'>;

interface Loop {
  name: Expression;
  arr: Expression;
  cond: Expression | null;
  recursive: boolean;
  body: Body;
  else_: Body | null;
}

export type Body = readonly Statement[];

/** The members of a union of nodes that can be of a kind. */
export type Of<Kind extends string, Among = Expression | Statement> = Among extends {
  kind: infer Own;
}
  ? Kind extends Own
    ? Among
    : never
  : never;

/** Calls `visit` for every node in a tree, parents first. */
export function walk(tree: unknown, visit: (node: Expression | Statement) => void): void {
  if (typeof tree !== 'object' || tree === null) return;
  if ('kind' in tree) visit(tree as Expression | Statement);
  for (const child of Object.values(tree)) walk(child, visit);
}
