/** The ansible-playbook of a release, from a variable such as ANSIBLE_2_20. */
export function referenceOf(version: string): string | undefined {
  return process.env[`ANSIBLE_${version.replace('.', '_')}`];
}
