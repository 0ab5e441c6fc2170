// The Python programs, which the bundle holds as text. They are required and not imported, so that
// the files around them also load unbundled, as in the tests.

/** The helper that runs filters, tests, lookups and action plugins. */
export function helperProgram(): string {
  const files = [
    require('./imports.py'),
    require('./wire.py'),
    require('./conversation.py'),
    require('./plugins.py'),
    require('./actions.py'),
  ] as string[];
  return [...files, 'serve()'].join('\n');
}

/** The server that runs modules. */
export function moduleServerProgram(): string {
  return [require('./imports.py'), require('./module_server.py')].join('\n');
}
