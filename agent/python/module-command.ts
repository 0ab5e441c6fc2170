import importsSource from './imports.py';
import runnerSource from './run_module.py';

/** The command that runs a module which is built on AnsibleModule. It reads its request from standard input. */
export function moduleCommand(python: readonly string[]): string[] {
  return [...python, '-c', `${importsSource}\n${runnerSource}`];
}
