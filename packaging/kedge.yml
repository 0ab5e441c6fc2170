# kedge's settings. Only `repo` is required. After an edit: systemctl reload kedge
# `kedge install` sets the keys that its flags name, and leaves all else as it is.
# settings.md, in /usr/share/doc/kedge or kedge's docs/ folder, lists every key.

# The repository: http(s)://, ssh://, user@host:path, file:// or a path.
#repo: https://git.example.com/site.git

# A branch, tag or commit. Default: the remote's HEAD.
#ref: main

# One playbook or a list. Default: the first of FQDN.yml, HOSTNAME.yml and local.yml.
#playbook: local.yml

# Default: what the repository's ansible.cfg says.
#inventory: inventory/

# This machine's inventory name. Default: found from its names and addresses.
#host: web1

# Variables above all others, and the tasks to run.
#extra_vars: {site: lisbon}
#tags: [base]
#skip_tags: [slow]

# How often to ask for a new commit, and to apply again without one. These are the defaults.
#poll: 60s
#converge: 30m

# The longest run, and how long kedge-once.service waits for the repository. These are the defaults.
#timeout: 1h
#boot_deadline: 2m

# Undo a new commit if the repository stays out of reach for this long after its run.
# `kedge install` sets it for a new host.
#lifeline: 2m

# Access to the repository and its vaults.
#token_file: /etc/kedge/token
#private_key: /etc/kedge/deploy-key
#vault_password_file: /etc/kedge/vault-password

# Take only commits that one of these keys has signed.
#allowed_signers: /etc/kedge/allowed_signers

# POST /webhook, GET /metrics and GET /healthz. Off unless set.
#listen: 127.0.0.1:9474
#webhook_secret_file: /etc/kedge/webhook-secret

# Where events go, besides the journal.
#sinks: [{type: file, path: /var/log/kedge.ndjson}]
