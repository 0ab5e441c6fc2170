/** Through a link with one of these names, kedge acts as that command. */
export const LINK_NAMES = new Map([
  ['ansible', 'adhoc'],
  ['ansible-doc', 'doc'],
  ['ansible-galaxy', 'galaxy'],
  ['ansible-inventory', 'inventory'],
  ['ansible-playbook', 'apply'],
  ['ansible-pull', 'pull'],
  ['ansible-vault', 'vault'],
]);
