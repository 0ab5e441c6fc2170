// A real git repository with the files of examples/site, made with no git program.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { add, commit, init } from 'isomorphic-git';
import playbook from '../../../examples/site/local.yml' with { type: 'text' };
import template from '../../../examples/site/templates/app.conf.j2' with { type: 'text' };

async function commitFiles(
  dir: string,
  files: Record<string, string>,
  message: string,
): Promise<string> {
  for (const [filepath, content] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(dir, filepath)), { recursive: true });
    fs.writeFileSync(join(dir, filepath), content);
    await add({ fs, dir, filepath });
  }
  return commit({ fs, dir, message, author: { name: 'kedge demo', email: 'demo@example.com' } });
}

export async function makeSampleRepository(dir: string): Promise<string> {
  await init({ fs, dir, defaultBranch: 'main' });
  return commitFiles(
    dir,
    { 'local.yml': playbook, 'templates/app.conf.j2': template },
    'Describe a small service',
  );
}

export function commitPort(dir: string, port: number): Promise<string> {
  const text = fs.readFileSync(join(dir, 'local.yml'), 'utf8');
  return commitFiles(
    dir,
    { 'local.yml': text.replace(/app_port: \d+/, `app_port: ${port}`) },
    `Move to port ${port}`,
  );
}

const PORT_CHECK = `
    - name: Check the port
      ansible.builtin.assert:
        that: app_port < 65536
        fail_msg: "{{ app_port }} is no port"

  handlers:`;

export function commitFleet(dir: string): Promise<string> {
  const text = fs.readFileSync(join(dir, 'local.yml'), 'utf8');
  const files = {
    'local.yml': text
      .replace('hosts: localhost', 'hosts: all')
      .replace('\n  handlers:', PORT_CHECK),
    hosts: '[canaries]\ncanary\n\n[web]\nweb1\nweb2\n',
  };
  return commitFiles(dir, files, 'Describe three hosts');
}

export async function makeReportsRepository(dir: string): Promise<string> {
  await init({ fs, dir, bare: true });
  return dir;
}
