// A site in the manner of a hardening role: it asks programs, keeps what they say in facts, and
// mends what is wrong. Ten tasks prepare and report, and each section has ten more.
import { ACCOUNT, GATHER_SUBSET, TARGET, type Files } from './site.ts';

export const UNIT_FOLDER = '/etc/systemd/system';
export const UNITS = ['audit', 'clock', 'journal', 'mail', 'watch'].map(
  (name) => `${ACCOUNT}-${name}.service`,
);

const TASKS_EACH = 10;

const PLAYBOOK = `- hosts: localhost
  gather_subset: ${GATHER_SUBSET}
  roles: [hardening]
`;

const DEFAULTS = `hardening_root: ${TARGET}
hardening_account: ${ACCOUNT}
hardening_level: 2
hardening_skipped_rules: []
hardening_packages: [bash, procps, sudo]
hardening_units: [${UNITS.join(', ')}]
hardening_settings:
  - { key: MaxTries, value: 4, level: 1 }
  - { key: IdleSeconds, value: 300, level: 1 }
  - { key: LogLevel, value: verbose, level: 2 }
  - { key: Forwarding, value: never, level: 3 }
`;

const UNIT = `[Unit]
Description={{ item }} on {{ ansible_facts.hostname }}
StartLimitIntervalSec=0

[Service]
ExecStart=/bin/sleep infinity

[Install]
WantedBy=multi-user.target
`;

const REPORT = `{% for section, finding in hardening_findings | dictsort %}
{{ section }}: {{ finding.owner }}, {{ finding.shells }} login shells
{% endfor %}
`;

const HANDLERS = `- name: Restart the audit
  service:
    name: "{{ hardening_units | first }}"
    state: restarted
`;

const PREPARATION = `- name: Check the system
  assert:
    that:
      - ansible_facts.os_family in ['Debian', 'RedHat']
      - hardening_level in [1, 2, 3]
    quiet: true
- name: Install the packages
  apt:
    name: "{{ hardening_packages }}"
  when: ansible_facts.os_family == 'Debian'
- name: Add the group
  group:
    name: "{{ hardening_account }}"
- name: Add the user
  user:
    name: "{{ hardening_account }}"
    group: "{{ hardening_account }}"
    shell: /bin/sh
    create_home: false
- name: Make the folders
  file:
    path: "{{ hardening_root }}/{{ item.name }}"
    state: directory
    owner: "{{ item.owner | default('root') }}"
    mode: "0755"
  loop:
    - { name: settings }
    - { name: keys }
    - { name: notes, owner: "{{ hardening_account }}" }
- name: Write the units
  template:
    src: unit.j2
    dest: "${UNIT_FOLDER}/{{ item }}"
    mode: "0644"
  loop: "{{ hardening_units }}"
  register: hardening_written
- name: Have systemd read them
  systemd:
    daemon_reload: true
  when: hardening_written is changed
- name: Start the services
  systemd:
    name: "{{ item }}"
    state: started
    enabled: true
  loop: "{{ hardening_units }}"
- name: Begin with no findings
  set_fact:
    hardening_findings: {}
`;

const CONCLUSION = `- name: Write the report
  template:
    src: report.j2
    dest: "{{ hardening_root }}/report"
    mode: "0600"
`;

function asTheUser(name: string, at: number): string {
  const command = `command: id -un
  register: ${name}_user
  changed_when: false
  failed_when: ${name}_user.stdout != hardening_account`;
  const copy = `copy:
    dest: "{{ hardening_root }}/notes/${name}"
    content: "Level {{ hardening_level }}\\n"
    mode: "0600"`;
  return `- name: ${name} | Act as the user
  become: true
  become_user: "{{ hardening_account }}"
  ${at % 2 === 0 ? copy : command}
`;
}

function section(name: string, at: number): string {
  const settings = `{{ hardening_root }}/settings/${name}.conf`;
  const key = `{{ hardening_root }}/keys/${name}`;
  return `- name: ${name} | Ask who owns the accounts
  command: stat -c %U /etc/passwd
  register: ${name}_owner
  changed_when: false
- name: ${name} | Count the login shells
  shell: grep -v nologin /etc/passwd | wc -l
  register: ${name}_shells
  changed_when: false
  failed_when: ${name}_shells.stdout | int < 1
- name: ${name} | Note the findings
  set_fact:
    hardening_findings: "{{ hardening_findings | combine({'${name}': finding}) }}"
  vars:
    finding:
      owner: "{{ ${name}_owner.stdout | trim }}"
      shells: "{{ ${name}_shells.stdout_lines | first }}"
- name: ${name} | Set the options
  lineinfile:
    path: "${settings}"
    regexp: "^#?{{ item.key }} "
    line: "{{ item.key }} {{ item.value }}"
    create: true
    mode: "0640"
  loop: "{{ hardening_settings }}"
  when:
    - item.level <= hardening_level
    - "'${name}' not in hardening_skipped_rules"
  notify: Restart the audit
- name: ${name} | Look for the key
  stat:
    path: "${key}"
  register: ${name}_key
- name: ${name} | Make the key
  command: cp /etc/hostname ${key}
  when: not ${name}_key.stat.exists
- name: ${name} | Close the files to others
  file:
    path: "{{ item }}"
    owner: root
    group: "{{ hardening_account }}"
    mode: u=rw,g=r,o=
  loop:
    - "${settings}"
    - "${key}"
- name: ${name} | Restore the label
  command: restorecon ${settings}
  when: ansible_facts.os_family == 'RedHat' and hardening_level > 1
- name: ${name} | Keep its service running
  service:
    name: "{{ hardening_units[${at % UNITS.length}] }}"
    state: started
    enabled: true
${asTheUser(name, at)}`;
}

export function hardeningSite(tasks: number): Files {
  const count = Math.max(1, Math.floor(tasks / TASKS_EACH) - 1);
  const names = Array.from({ length: count }, (_, at) => `section${at}`);
  const imports = names.map((name) => `- import_tasks: ${name}.yml\n`).join('');
  const role = 'roles/hardening';
  return {
    'local.yml': PLAYBOOK,
    [`${role}/defaults/main.yml`]: DEFAULTS,
    [`${role}/handlers/main.yml`]: HANDLERS,
    [`${role}/templates/unit.j2`]: UNIT,
    [`${role}/templates/report.j2`]: REPORT,
    [`${role}/tasks/main.yml`]: PREPARATION + imports + CONCLUSION,
    ...Object.fromEntries(
      names.map((name, at) => [`${role}/tasks/${name}.yml`, section(name, at)]),
    ),
  };
}
