// One desired state, in the language of each contender: an account, packages and a service, then
// five tasks for each of many made-up applications.

export const TARGET = '/srv/kedge-bench';
export const ACCOUNT = 'kedge-bench';

/** Where Puppet is installed, Ansible would else wait for its `facter` in every run. */
export const GATHER_SUBSET = '[all, "!facter"]';

const INDEX = `${TARGET}/index`;
const PACKAGES = ['bash', 'dbus', 'procps', 'sudo'];
const SERVICE = 'dbus';
const UPSTREAMS = ['north', 'east', 'south', 'west'];

export type Files = Record<string, string>;

interface Application {
  name: string;
  port: number;
  folder: string;
}

function applicationsFor(tasks: number): Application[] {
  return Array.from({ length: Math.max(1, Math.floor(tasks / 5) - 1) }, (_, at) => ({
    name: `unit${at}`,
    port: 20_000 + at,
    folder: `${TARGET}/unit${at}`,
  }));
}

const quoted = (words: string[]) => words.map((word) => `"${word}"`).join(', ');

/** The file that all three copy. */
export const manualOf = (name: string) => `roles/${name}/files/manual.txt`;

function role({ name, port, folder }: Application): Files {
  const owned = `owner: ${ACCOUNT}\n    group: ${ACCOUNT}`;
  return {
    [manualOf(name)]: `How to look after ${name}.\n`.repeat(80),
    [`roles/${name}/defaults/main.yml`]: `${name}_folder: ${folder}\n${name}_port: ${port}\n`,
    [`roles/${name}/templates/settings.j2`]: `listen {{ ansible_hostname }}:{{ ${name}_port }}
{% for upstream in upstreams %}
upstream {{ upstream }}
{% endfor %}
`,
    [`roles/${name}/tasks/main.yml`]: `- name: Make the folder
  file:
    path: "{{ ${name}_folder }}"
    state: directory
    ${owned}
    mode: "0755"
- name: Write the settings
  template:
    src: settings.j2
    dest: "{{ ${name}_folder }}/settings"
    ${owned}
    mode: "0640"
- name: Copy the manual
  copy:
    src: manual.txt
    dest: "{{ ${name}_folder }}/manual.txt"
    owner: root
    group: root
    mode: "0644"
- name: Enter it in the index
  lineinfile:
    path: ${INDEX}
    regexp: "^${name}:"
    line: "${name}:{{ ${name}_port }}"
- name: Link the settings
  file:
    path: "{{ ${name}_folder }}/active"
    src: "{{ ${name}_folder }}/settings"
    state: link
    follow: false
`,
  };
}

export function ansibleSite(tasks: number): Files {
  const applications = applicationsFor(tasks);
  const playbook = `- hosts: localhost
  gather_subset: ${GATHER_SUBSET}
  pre_tasks:
    - apt: { name: [${quoted(PACKAGES)}] }
    - group: { name: ${ACCOUNT} }
    - user: { name: ${ACCOUNT}, group: ${ACCOUNT}, shell: /bin/sh, create_home: false }
    - service: { name: ${SERVICE}, state: started }
    - copy: { dest: ${INDEX}, content: "", force: false, mode: "0644" }
  roles: [${applications.map(({ name }) => name).join(', ')}]
`;
  return Object.fromEntries([
    ['local.yml', playbook],
    ['group_vars/all.yml', `upstreams: [${quoted(UPSTREAMS)}]\n`],
    ...applications.flatMap((application) => Object.entries(role(application))),
  ]);
}

/** `root` is where the files will lie. */
export function puppetSite(tasks: number, root: string): Files {
  const files: Files = {};
  const owned = `owner => '${ACCOUNT}', group => '${ACCOUNT}'`;
  const resources = applicationsFor(tasks).map(({ name, port, folder }) => {
    files[`puppet/${name}.epp`] = `listen <%= $facts['networking']['hostname'] %>:<%= $port %>
<% $upstreams.each |$upstream| { -%>
upstream <%= $upstream %>
<% } -%>
`;
    return `file { '${folder}': ensure => directory, ${owned}, mode => '0755' }
file { '${folder}/settings': content => epp('${root}/puppet/${name}.epp', { port => ${port} }), ${owned}, mode => '0640' }
file { '${folder}/manual.txt': source => '${root}/${manualOf(name)}', owner => 'root', group => 'root', mode => '0644' }
file_line { '${name}': path => '${INDEX}', match => '^${name}:', line => '${name}:${port}' }
file { '${folder}/active': ensure => link, target => '${folder}/settings' }
`;
  });
  files['puppet/site.pp'] = `$upstreams = [${quoted(UPSTREAMS)}]
package { [${quoted(PACKAGES)}]: ensure => installed }
group { '${ACCOUNT}': ensure => present }
user { '${ACCOUNT}': ensure => present, gid => '${ACCOUNT}', shell => '/bin/sh' }
service { '${SERVICE}': ensure => running }
file { '${INDEX}': ensure => file, mode => '0644' }
${resources.join('')}`;
  return files;
}

/**
 * It leaves out CFEngine's standard library, which would take longer to read than the policy takes
 * to run. It has no `users` promise, with which 3.24 calls usermod for this account in every run.
 */
export function cfengineSite(tasks: number, root: string): Files {
  const files: Files = {};
  const promises = applicationsFor(tasks).map(({ name, port, folder }) => {
    files[`cfengine/${name}.mustache`] =
      'listen {{host}}:{{port}}\n{{#upstreams}}\nupstream {{.}}\n{{/upstreams}}\n';
    const data = JSON.stringify({ host: '$(sys.uqhost)', port, upstreams: UPSTREAMS });
    return `    "${folder}/." create => "true", perms => owned("${ACCOUNT}", "755");
    "${folder}/settings" create => "true", perms => owned("${ACCOUNT}", "640"), template_method => "mustache",
      edit_defaults => no_backup,
      edit_template => "${root}/cfengine/${name}.mustache", template_data => parsejson('${data}');
    "${folder}/manual.txt" copy_from => by_content("${root}/${manualOf(name)}"), perms => owned("root", "644");
    "${INDEX}" edit_line => entry("${name}", "${port}"), edit_defaults => no_backup;
    "${folder}/active" link_from => pointing_at("${folder}/settings"), move_obstructions => "true";
`;
  });
  files['cfengine/site.cf'] =
    `body common control { bundlesequence => { "system", "applications" }; }
body perms owned(account, bits) {
  owners => { "$(account)" }; groups => { "$(account)" }; mode => "$(bits)"; rxdirs => "false";
}
body copy_from by_content(path) { source => "$(path)"; compare => "digest"; copy_backup => "false"; }
body link_from pointing_at(path) { source => "$(path)"; }
body edit_defaults no_backup { edit_backup => "false"; }
bundle edit_line entry(name, port) {
  delete_lines: "$(name):(?!$(port)$).*";
  insert_lines: "$(name):$(port)";
}
bundle agent system {
  commands:
    "/usr/bin/apt-get -y install ${PACKAGES.join(' ')}"
      unless => regcmp("(.*?^ii ){${PACKAGES.length}}.*",
        execresult("/usr/bin/dpkg-query --list ${PACKAGES.join(' ')}", "noshell"));
    "/usr/sbin/groupadd ${ACCOUNT}" unless => groupexists("${ACCOUNT}");
    "/usr/sbin/useradd --gid ${ACCOUNT} --shell /bin/sh ${ACCOUNT}" unless => userexists("${ACCOUNT}");
    "/bin/systemctl start ${SERVICE}" unless => returnszero("/bin/systemctl --quiet is-active ${SERVICE}", "noshell");
}
bundle agent applications {
  files:
    "${INDEX}" create => "true", perms => owned("root", "644");
${promises.join('')}}
`;
  return files;
}
