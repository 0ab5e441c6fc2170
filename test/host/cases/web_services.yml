# github_release, telegram and copr, against stand-ins.
packages: [dnf]
setup: . $FIXTURES/sites.sh; serve_sites
cases:
  - name: gives the latest release
    task: {github_release: {user: kt, repo: tool, action: latest_release}}
    changed: false
    result: [result.tag == 'v1.2']
  - name: gives no tag where there is no release
    task: {github_release: {user: kt, repo: empty, action: latest_release}}
    changed: false
    result: [result.tag is none]
    differs: github3.py raises an error.
  - name: fails on a repository that is not there
    task: {github_release: {user: kt, repo: none, action: latest_release}}
    fails: Repository kt/none doesn't exist
    differs: github3.py raises an error.
  - name: fails on a bad token
    task: {github_release: {user: kt, repo: tool, action: latest_release, token: expired}}
    fails: 401 Bad credentials
  - name: makes a draft once
    task: {github_release: {user: kt, repo: tool, action: create_release, token: good, tag: v2, target: main, draft: true}}
    observe: cat /srv/sites/posts
    expect:
      /srv/sites/posts: |
        {"tag_name":"v2","target_commitish":"main","draft":true,"prerelease":false}
    differs: Ansible makes a draft on every run.

  - name: sends a message
    task: {telegram: {token: "12:good", api_args: {chat_id: -5, text: "é \"x\"", parse_mode: plain}}}
    settles: false
    observe: cat /srv/sites/posts
    check: tail -1 /srv/sites/posts | grep -xF 'SendMessage {"chat_id":-5,"text":"é \"x\""}'
    differs: Ansible's check mode predicts nothing.
  - name: takes the options of older releases
    task: {telegram: {token: "12:good", chat_id: 7, msg: "*done*", msg_format: markdown}}
    settles: false
    check: tail -1 /srv/sites/posts | grep -xF 'SendMessage {"chat_id":"7","text":"*done*","parse_mode":"markdown"}'
    differs: Ansible has dropped them.
  - name: fails without showing the token
    task: {telegram: {token: "12:wrong", api_args: {chat_id: 1, text: a}}}
    fails: "^Failed to send message, return status = 401: Unauthorized$"
    result: [result.telegram_error == 'Unauthorized']
    differs: Ansible prints the address.

  - name: enables a project of a group
    task: {community.general.copr: {name: "@kt/tool", chroot: fedora-42-x86_64, includepkgs: [a, b]}}
    result: ["result.repo_filename == '_copr:copr.fedorainfracloud.org:group_kt:tool.repo'"]
    observe: cat /etc/yum.repos.d/* || true
    check: |
      dnf --releasever=42 repolist | grep group_kt:tool
      grep -x includepkgs=a,b /etc/yum.repos.d/_copr*
  - name: disables it
    task: {community.general.copr: {name: "@kt/tool", chroot: fedora-42-x86_64, state: disabled}}
    observe: cat /etc/yum.repos.d/*
    check: dnf --releasever=42 repolist --disabled | grep group_kt:tool
  - name: removes it
    task: {community.general.copr: {name: "@kt/tool", state: absent}}
    observe: cat /etc/yum.repos.d/*
    expect: {"/etc/yum.repos.d/_copr:copr.fedorainfracloud.org:group_kt:tool.repo": null}
  - name: fails where the project has nothing for this system
    task: {community.general.copr: {name: kt/tool}}
    fails: Chroot debian-1\d-\w+ does not exist in kt/tool
  - name: takes EPEL's on a rebuild of RHEL
    setup: rm /etc/os-release; printf '%s\n' 'ID="rocky"' 'ID_LIKE="rhel centos fedora"' 'VERSION_ID="9.4"' > /etc/os-release
    task: {community.general.copr: {name: kt/tool}}
    check: grep -F /epel-9- /etc/yum.repos.d/_copr*
    differs: Ansible asks for rocky-9.4.
