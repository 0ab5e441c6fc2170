/**
 * The facts that `load_vars` has taken from sops files. The fact cache leaves them out: nothing
 * decrypted is stored.
 */
export const sopsFactNames = new Set<string>();
